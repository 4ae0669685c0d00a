// A cleaner has a `name`, and `clean(context, loadedCase)`, which gives the cleaned recording, or undefined where it does
// not apply. One that changes the reference has `asInput(recording)`, which does the same to what it is compared with.
import { createHash } from "node:crypto";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { recordingFromSamples } from "../../../common/model/recording.ts";
import { NO_EDITS, REMOVAL_KINDS } from "../../../common/model/removals.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { channelsWhere } from "../../../native-workers/recording/channels.ts";
import { LAUNCHER } from "../../support/command.ts";
import { runPython } from "../../support/python.ts";
import { againstAverage, inMemory, samplesOf } from "./signals.ts";

const PEER_SCRIPT = join(import.meta.dirname, "peer.py");
const PEER_CACHE = join(tmpdir(), "unweave-cleaning-peer");

export const unchanged = { name: "none", clean: async (_context, { recording }) => recording };

/** Removals on their own, without a fit: each learns from the input, and they are applied in the product's order. */
export function removalCleaner(removals) {
  const ordered = REMOVAL_KINDS.flatMap((kind) => removals.filter((removal) => removal.kind === kind));
  return {
    name: ordered.map(({ kind }) => kind).join("+"),
    async clean(context, { recording }) {
      const learnt = ordered.map((removal) => JSON.stringify(removal.learn({ ...context, recording, badSpans: [] })));
      return inMemory(
        ordered.reduce((rest, removal, k) => removal.apply(context, rest, JSON.parse(learnt[k]), NO_EDITS), recording),
      );
    },
  };
}

/** `unweave clean` on defaults. With `whole`, the components that it suggests are then rejected by number instead. */
export function commandCleaner({ name, launcher = LAUNCHER, threads, whole = false }) {
  async function cleanIn(folder, context, { recording, path, reading = {} }) {
    const [copy, output, pipeline] = ["in_raw.fif", "out_raw.fif", "pipeline.json"].map((file) => join(folder, file));
    if (!path) await exportRecording(recording, copy, {}, context.onProgress);
    // The simulated MEG is too short to determine a component for each of its channels.
    const separate = recording.header.meg ? { components: 40 } : {};
    writeFileSync(pipeline, JSON.stringify({ reading, separate }));
    const words = [launcher, "clean", path ?? copy, "--out", output, "--pipeline", pipeline, "--json", "--force"];
    const options = { env: { ...process.env, UNWEAVE_HOME: folder }, stdio: "pipe", maxBuffer: 2 ** 28 };
    const run = (...more) => execFileSync(process.execPath, [...words, "--threads", threads, ...more], options);
    const { components } = JSON.parse(run());
    if (whole) run("--reject", components.flatMap(({ id, rejected }) => (rejected ? [id] : [])).join() || "none");
    const written = await openRecording(output);
    const names = written.header.channels.map((channel) => channel.name);
    const samples = samplesOf(
      written,
      recording.header.channels.map((channel) => names.indexOf(channel.name)),
    );
    written.close();
    return recordingFromSamples(recording.header, samples);
  }
  return {
    name,
    async clean(context, loaded) {
      const folder = mkdtempSync(join(tmpdir(), "unweave-cleaning-"));
      try {
        return await cleanIn(folder, context, loaded);
      } finally {
        rmSync(folder, { recursive: true });
      }
    },
  };
}

/** MNE's extended Picard with ICLabel, for EEG. Its output is kept in a temporary folder, under a hash of input and script. */
export const peer = {
  name: "peer",
  asInput: againstAverage,
  async clean(_context, { recording }) {
    const { header } = recording;
    const rows = channelsWhere(header, ({ type, position }) => type === "eeg" && position);
    if (rows.length === 0) return undefined;
    const samples = samplesOf(againstAverage(recording));
    const bytes = Buffer.concat(rows.map((row) => Buffer.from(samples[row].buffer)));
    const request = { samplingRate: header.samplingRate, positions: rows.map((row) => header.channels[row].position) };
    const hash = createHash("sha256").update(bytes).update(JSON.stringify(request)).update(readFileSync(PEER_SCRIPT));
    const cached = join(PEER_CACHE, hash.digest("hex"));
    if (!existsSync(cached)) {
      const path = `${cached}.${process.pid}`;
      mkdirSync(PEER_CACHE, { recursive: true });
      writeFileSync(path, bytes);
      runPython(PEER_SCRIPT, { ...request, path });
      renameSync(path, cached);
    }
    const cleaned = new Float64Array(new Uint8Array(readFileSync(cached)).buffer);
    rows.forEach((row, k) => (samples[row] = cleaned.subarray(k * header.sampleCount, (k + 1) * header.sampleCount)));
    return recordingFromSamples(header, samples);
  },
};
