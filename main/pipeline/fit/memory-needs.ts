// What a fit will take, from the header alone. docs/studies.md holds it against measured peaks.
import type { Pipeline } from "../../../common/model/pipeline.ts";
import type { RecordingHeader } from "../../../common/model/recording.ts";
import { removalsOf } from "../../../common/model/review.ts";
import { cachedValues } from "../../../native-workers/recording/subtract-by-blocks.ts";
import { findMethod } from "../../../native-workers/methods/table.ts";

export interface Needs {
  /** The peak of the whole process, through fit, export and report. It errs on the high side. */
  bytes: number;
  /** How many are worth asking a scheduler for. */
  cores: number;
}

const MEGABYTE = 1e6;
/** On which Picard and FastICA start in edition 2. */
const SUBSAMPLE_BYTES = 128 * MEGABYTE;
const PROCESS_BYTES = 200 * MEGABYTE;
const THREAD_BYTES = 25 * MEGABYTE;
/** Blocks that are in work or wait for the garbage collector: so many bytes for each value of the file, up to a ceiling. */
const BLOCK_BYTES = { perValue: 25, most: 200 * MEGABYTE };
/** What the removals of artifacts hold while they learn, and the blocks that they leave to the garbage collector. */
const REMOVAL_BYTES = { perValue: 25, most: 250 * MEGABYTE };
/** Mains, heart, muscle and the two axes of the eyes each keep their last blocks. */
const REMOVAL_CACHES = 5;
/** The most values that a fit's table, the labeller's time courses and the held trials keep. */
const MOST = { table: 1e8, courses: 5e7, trials: 5e7 };
/** Covariances, cospectra and the like, each channels x channels. */
const SMALL_MATRICES = 100;
/** Of reliability runs side by side. */
const RUNNER_BYTES = { base: 80 * MEGABYTE, most: 1000 * MEGABYTE };
/** What a method holds beside the samples: JADE its cumulants, complex Infomax the coefficients of a batch of bands. */
const OWN_BYTES: Partial<Record<string, (components: number, samples: number) => number>> = {
  jade: (components) => Math.min(2 ** 30, 4 * components ** 4),
  "complex-infomax": (components, samples) => Math.min(160 * MEGABYTE, 16 * components * samples),
};
/** Channels x components x samples from which another doubling of the cores pays. */
const WORK_FOR_CORES = [2e9, 2e10];

function removalBytes(channels: number, samples: number, samplingRate: number): number {
  const values = channels * samples;
  const cached = Math.min(values, cachedValues(samplingRate, channels));
  return Math.min(REMOVAL_BYTES.most, REMOVAL_BYTES.perValue * values) + REMOVAL_CACHES * 8 * cached;
}

/** Bad channels and spans are not known yet, and neither is how much of a recording its trials cover: all count. */
export function estimateNeeds(
  header: RecordingHeader,
  { prepare, separate, review }: Pipeline,
  threads?: number,
): Needs {
  const method = findMethod(separate.method);
  const types: string[] = separate.channels;
  const channels = Math.max(1, header.channels.filter(({ type }) => types.includes(type)).length);
  const whole = header.sampleCount / header.samplingRate;
  const seconds = Math.max(0, Math.min(whole, (prepare.crop?.stop ?? Infinity) - (prepare.crop?.start ?? 0)));
  const samplingRate = prepare.resample ?? header.samplingRate;
  const samples = seconds * samplingRate;
  const held = Math.min(samples, MOST.table / channels);
  const components = Math.min(channels, separate.components ?? method.defaultComponents ?? Infinity);
  const work = channels * components * held;
  const cores = threads ?? 2 ** WORK_FOR_CORES.filter((least) => work >= least).length;

  const whitened = 4 * components * held;
  // Half as much again for Picard's packed copy.
  const solving = 1.5 * whitened + (OWN_BYTES[method.id]?.(components, held) ?? 0);
  const parts = [
    PROCESS_BYTES + cores * THREAD_BYTES + SMALL_MATRICES * 8 * channels ** 2,
    Math.min(BLOCK_BYTES.most, BLOCK_BYTES.perValue * header.channels.length * header.sampleCount),
    4 * channels * held + solving,
    4 * Math.min(components * held, MOST.courses),
    removalsOf({ components: [] }, review).length ? removalBytes(header.channels.length, samples, samplingRate) : 0,
    separate.edition === 2 ? Math.min(whitened, SUBSAMPLE_BYTES) : 0,
    method.needs === "trials" ? 8 * Math.min(channels * samples, MOST.trials) : 0,
    separate.reliability ? whitened + Math.min(RUNNER_BYTES.most, cores * (RUNNER_BYTES.base + solving)) : 0,
  ];
  return { bytes: parts.reduce((sum, part) => sum + part), cores };
}
