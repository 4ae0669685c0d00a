import { totalmem } from "node:os";
import { InputError, UsageError } from "../../../common/errors.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import type { RecordingHeader } from "../../../common/model/recording.ts";
import { estimateNeeds } from "./memory-needs.ts";

const LOWER_RATES = [500, 250, 200, 128];
const FEWEST_COMPONENTS = 10;
const SHORTEST_SECONDS = 60;

/** What this process may use at most. What is free now says little, since systems count their caches in different ways. */
function memoryLimit(): number {
  const given = process.env.UNWEAVE_MEMORY_MB;
  if (!given) return Math.min(totalmem(), process.constrainedMemory() || Infinity);
  if (!(Number(given) > 0)) throw new UsageError(`UNWEAVE_MEMORY_MB must be a number of megabytes, not "${given}".`);
  return 1e6 * Number(given);
}

/** From `start` down to `least`, each a fifth less than the one before. */
function descending(start: number, least: number): number[] {
  return start < least ? [] : [start, ...descending(Math.floor(0.8 * start), least)];
}

/** Refuses a fit that would not fit in memory, and names each single change with which it would. */
export function checkMemory(header: RecordingHeader, pipeline: Pipeline, threads: number, limit = memoryLimit()): void {
  const { prepare, separate } = pipeline;
  const needs = (changes: Partial<Pipeline>, cores = threads): number =>
    estimateNeeds(header, { ...pipeline, ...changes }, cores).bytes;
  if (needs({}) <= limit) return;

  const rate = prepare.resample ?? header.samplingRate;
  const start = prepare.crop?.start ?? 0;
  const components = descending(separate.components ?? header.channels.length, FEWEST_COMPONENTS).find(
    (count) => needs({ separate: { ...separate, components: count } }) <= limit,
  );
  const resample = LOWER_RATES.find((hz) => hz < rate && needs({ prepare: { ...prepare, resample: hz } }) <= limit);
  const seconds = descending(Math.floor(header.sampleCount / header.samplingRate - start), SHORTEST_SECONDS).find(
    (length) => needs({ prepare: { ...prepare, crop: { start, stop: start + length } } }) <= limit,
  );
  const remedies = [
    needs({}, 1) <= limit && "on one thread (--threads 1)",
    separate.reliability &&
      needs({ separate: { ...separate, reliability: null } }) <= limit &&
      "without reliability runs",
    components && `with ${components} components (--components ${components})`,
    resample && `resampled to ${resample} Hz (--resample ${resample})`,
    seconds && `cropped to ${seconds} s (--crop ${start}:${start + seconds})`,
  ].filter((remedy) => typeof remedy === "string");
  const megabytes = (bytes: number): string => `${Math.round(bytes / 1e6).toLocaleString("en")} MB`;
  const advice = remedies.length
    ? `It would fit ${new Intl.ListFormat("en-GB", { type: "disjunction" }).format(remedies)}.`
    : "No single setting would make it fit: use fewer channels and a shorter part, or more memory.";
  throw new InputError(
    `This fit may need ${megabytes(needs({}))} of memory, and there are ${megabytes(limit)}. ${advice} UNWEAVE_MEMORY_MB sets another limit.`,
  );
}
