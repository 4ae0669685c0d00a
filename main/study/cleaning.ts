import type { Decomposition } from "../../common/model/decomposition.ts";
import type { StudyCleaning } from "../../common/model/study-cleaning.ts";
import { goodSensors, groupsByType } from "../../native-workers/recording/channels.ts";
import { sumOver } from "../../common/math/statistics.ts";
import type { Analysis } from "../pipeline/analysis.ts";
import { subtractedRecording } from "../pipeline/clean.ts";
import { cleaningOutcome } from "../pipeline/review/outcome.ts";
import { energyWithoutDrift, samplePieces } from "../pipeline/review/sample-pieces.ts";

/** Measured on the data: a removal and a rejected component can hold the same artifact, so their shares do not add up. */
function varianceTaken(analysis: Analysis, decomposition: Decomposition): StudyCleaning["variance"] {
  const { recording } = analysis.prepared();
  const cleaned = subtractedRecording(analysis, decomposition);
  const channels = goodSensors(recording.header);
  const [whole, taken] = [new Float64Array(channels.length), new Float64Array(channels.length)];
  for (const { start, stop } of samplePieces(analysis, channels.length)) {
    analysis.onProgress({ stage: "Measuring what is removed" });
    const after = cleaned.read(start, stop, channels);
    recording.read(start, stop, channels).forEach((before, k) => {
      const difference = before.map((value, t) => value - after[k][t]);
      whole[k] += energyWithoutDrift(before, recording);
      taken[k] += energyWithoutDrift(difference, recording);
    });
  }
  const groups = [...groupsByType(channels.map((index) => recording.header.channels[index]))];
  return Object.fromEntries(
    groups.map(([type, rows]) => [type, sumOver(rows, (row) => taken[row]) / sumOver(rows, (row) => whole[row]) || 0]),
  );
}

export function studyCleaningOf(analysis: Analysis, decomposition: Decomposition): StudyCleaning {
  const outcome = cleaningOutcome(analysis, decomposition);
  const hasRemoved = outcome.removals.some(({ found }) => found !== null);
  return { ...outcome, variance: hasRemoved ? varianceTaken(analysis, decomposition) : null };
}
