import { InputError } from "../../../common/errors.ts";
import { labelMatcher } from "../../../common/model/paradigm.ts";
import {
  blockLength,
  blocksOf,
  countBefore,
  type SampleRange,
  timeOfSample,
  totalLength,
} from "../../../common/model/timeline.ts";
import { allocateTable, type SampleTable, storeSignals } from "../../../native-workers/linalg/sample-table.ts";
import type { Condition, FitStream } from "../../../native-workers/methods/method.ts";
import { nameList } from "../../../common/text/name-list.ts";
import type { Analysis } from "../analysis.ts";
import type { Context } from "../../../native-workers/backend/context.ts";
import { rangeOfTimes } from "../../../native-workers/recording/ranges.ts";
import type { FitData } from "./fit-data.ts";

/** The data of a fit, read by range. Samples that are not numbers are refused. */
export function streamOf({ recording, channels }: FitData, pieces: SampleRange[]): FitStream {
  const { header } = recording;
  function read(start: number, stop: number): Float64Array[] {
    const signals = recording.read(start, stop, channels);
    signals.forEach((samples, k) => {
      for (let t = 0; t < samples.length; t++) {
        // Far beyond this, samples overflow float32.
        if (Math.abs(samples[t]) < 1e30) continue;
        throw new InputError(
          `${header.channels[channels[k]].name} has samples that are not numbers (NaN or infinite), within a few seconds after ` +
            `${timeOfSample(header, start + t).toFixed(1)} s. Mark the channel as bad (--bads), or the span (--bad-spans auto, ` +
            `or accept the suggestion in the Prepare step).`,
        );
      }
    });
    return signals;
  }
  return { samplingRate: header.samplingRate, channelCount: channels.length, pieces, read };
}

/** The parts of the sorted `pieces` that lie within the sorted `ranges`, each sample once. */
function overlaps(pieces: SampleRange[], ranges: SampleRange[]): SampleRange[] {
  const parts: SampleRange[] = [];
  for (const range of ranges) {
    for (let i = countBefore(pieces, ({ stop }) => stop <= range.start); pieces[i]?.start < range.stop; i++) {
      const part = {
        start: Math.max(range.start, pieces[i].start, parts.at(-1)?.stop ?? 0),
        stop: Math.min(range.stop, pieces[i].stop),
      };
      if (part.start < part.stop) parts.push(part);
    }
  }
  return parts;
}

/** See `FitInput.conditions`. */
export function conditionsOf(
  analysis: Analysis,
  { recording, trials = [] }: FitData,
  pieces: SampleRange[],
  names: string[],
): Condition[] {
  const { condition, runs } = analysis.pipeline;
  const ofTrials = [...new Set(trials.map((trial) => trial.condition))];
  const ofRuns = runs.length ? [...new Set([condition, ...runs.map((run) => run.condition)])].filter(Boolean) : [];
  const wanted = names.length ? names : ([ofTrials, ofRuns].find(({ length }) => length > 1) ?? []);
  return wanted.map((name) => {
    if (ofTrials.includes(name))
      return { name, pieces: trials.flatMap((trial) => (trial.condition === name ? [trial.range!] : [])) };
    const lasting = analysis.events().events.filter(({ duration }) => duration > 1.5 / recording.header.samplingRate);
    const matches = labelMatcher([name]);
    const events = lasting.filter(({ label }) => matches(label));
    if (events.length === 0) {
      const known = [...new Set([...ofTrials, ...lasting.map(({ label }) => label)])];
      throw new InputError(
        `There is no condition "${name}". A condition is one of the paradigm's (when fitting on trials), a joined run's, or the label ` +
          `of events with a duration. ${known.length ? `Here these are ${nameList(known, 40)}.` : "This recording has none."}`,
      );
    }
    const own = overlaps(
      pieces,
      events.map(({ onset, duration }) => rangeOfTimes(recording.header, onset, onset + duration)),
    );
    if (own.length === 0)
      throw new InputError(`The condition "${name}" has no good data: all of it is cropped or marked bad.`);
    return { name, pieces: own };
  });
}

export function loadTable({ team, onProgress }: Context, data: FitData): SampleTable {
  const table = allocateTable(team, data.channels.length, totalLength(data.ranges));
  const stream = streamOf(data, data.ranges);
  let filled = 0;
  for (const range of data.ranges) {
    for (const { start, stop } of blocksOf(range, blockLength(data.channels.length))) {
      onProgress({ stage: "Reading and filtering", fraction: filled / table.sampleCount });
      storeSignals(team, table, filled, stream.read(start, stop));
      filled += stop - start;
    }
  }
  return table;
}
