import { median } from "../../../common/math/statistics.ts";
import { likelihood } from "../race/quality.ts";
import { fitByPeer, fitByUs, PEER_LIMIT, race } from "../race/race.ts";

/**
 * On this input a pass of Infomax takes ten times as long as on the others. Cut short at no better a likelihood, it
 * gives a lower bound on the speed.
 */
const PASSES = { eeg64: 30 };

/** Infomax may stop well short of the optimum. This finds the loosest tolerance at which Picard is as good. */
function timeToMatch(input, [peer], qualityOf) {
  if (qualityOf(fitByUs({ ...input, edition: 1 }, "picard", {}, 0)) - qualityOf(peer) < 1e-3) return undefined;
  for (const tolerance of [3e-2, 1e-2, 1e-3, 1e-4]) {
    const runs = [0, 1, 2].map((seed) => fitByUs({ ...input, edition: 1 }, "picard", { tolerance }, seed));
    if (runs.some((run) => qualityOf(run) < qualityOf(peer))) continue;
    const seconds = median(runs.map((run) => run.seconds));
    return `edition 1 is as good at a tolerance of ${tolerance}: ${seconds.toFixed(2)} s, ${(peer.seconds / seconds).toFixed(1)}x`;
  }
  return undefined;
}

export default () =>
  race({
    title: "The same likelihood or better, Picard in edition 1 / in edition 2 / MNE-Python's extended Infomax",
    ours: (input, seed) => fitByUs(input, "picard", {}, seed),
    theirs(input, seed, size) {
      const maxIterations = PASSES[size.id] ?? PEER_LIMIT;
      return [
        { ...fitByPeer(input, { solver: "infomax", seed, maxIterations }), way: `at most ${maxIterations} passes` },
      ];
    },
    peerRuns: { motor: 1, eeg64: 1, eeg128: 1, meg: 1 },
    remark: timeToMatch,
    quality: likelihood,
    qualityName: "Log-likelihood",
  });
