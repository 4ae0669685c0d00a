import { join } from "node:path";
import { fromRows, matrixOf } from "../../../common/math/matrix.ts";
import { LAUNCHER } from "../../support/command.ts";
import { measureProcess, peerCommand, THREADS } from "../peer.ts";
import { folder } from "../race/inputs.ts";
import { likelihood } from "../race/quality.ts";
import { PEER_LIMIT, quickestPicard, race } from "../race/race.ts";

const out = join(folder, "cleaned_raw.fif");

/** Both programs print filters of SI data, and the race judges those of scaled data. */
function timeCommand({ scales }, command, request) {
  const { output, ...cost } = measureProcess(command, request);
  const { unmixing, converged } = JSON.parse(output);
  const { rows, cols } = fromRows(unmixing);
  return { ...cost, converged, unmixing: matrixOf(rows, cols, (k, i) => unmixing[k][i] * scales[i]) };
}

export default () =>
  race({
    title:
      "From file to cleaned FIF with extended Picard and whole components subtracted, the whole process, edition 1 / edition 2 / MNE-Python",
    ours(input, seed) {
      const [file, ...others] = input.files;
      const flags = [
        "--out",
        out,
        "--components",
        input.components,
        "--seed",
        seed,
        "--threads",
        THREADS,
        "--edition",
        input.edition,
        // The peer subtracts whole components, so both do the same work.
        "--removal",
        "whole",
      ];
      const joined = others.flatMap((other) => ["--join", other]);
      const words = ["clean", file, ...joined, ...flags, "--force", "--json"].map(String);
      return timeCommand(input, [process.execPath, LAUNCHER, ...words]);
    },
    theirs(input, seed) {
      const request = { ...input, seed, out, maxIterations: PEER_LIMIT, numexpr: quickestPicard(input).numexpr };
      return [timeCommand(input, peerCommand("clean.py"), JSON.stringify(request))];
    },
    quality: likelihood,
    qualityName: "Log-likelihood",
  });
