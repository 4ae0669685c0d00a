import { mean } from "../../../common/math/statistics.ts";
import type { KeptArtifact } from "../../../common/model/cleaning-outcome.ts";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import { ARTIFACT_LABELS, type ArtifactLabel, isSuggestedByDefault } from "../../../common/model/labels.ts";
import type { Recording } from "../../../common/model/recording.ts";
import { entryFor, isRejected } from "../../../common/model/review.ts";
import { blocksOf } from "../../../common/model/timeline.ts";
import type { Warning } from "../../../common/model/warnings.ts";
import { inWords, LABEL_NAMES } from "../../../common/text/format.ts";
import type { Analysis } from "../analysis.ts";
import { matchDecomposition } from "../fit/applicable.ts";
import { projectionOf } from "../projection.ts";
import { samplePieces } from "./sample-pieces.ts";
import { MICROVOLT } from "../../../native-workers/check/sensors.ts";
import { dot } from "../../../native-workers/linalg/vectors.ts";
import { butterworth } from "../../../native-workers/signal/butterworth.ts";

/** An artifact is judged where it was plainest: in this share of the half seconds, those in which its source was strongest. */
const LOUDEST_SHARE = 0.1;
const WINDOW_SECONDS = 0.5;
/** It is worth a warning while it has this share of its power there, and this many µV RMS in its strongest channel. */
const PLAIN = { powerLeft: 0.5, microvolts: 15 };

type Labelled = Omit<KeptArtifact, "powerLeft">;

/** The components that a reviewer or else the labeller calls an artifact, and that are not subtracted. */
function labelledButKept({ pipeline: { review } }: Analysis, decomposition: Decomposition): Labelled[] {
  return decomposition.components.flatMap((component) => {
    const given = entryFor(review.labels, component.id);
    const label = (given ?? component).label as ArtifactLabel;
    if (!ARTIFACT_LABELS.includes(label) || isRejected(component, review)) return [];
    return { component: component.id, label, confidence: given ? 1 : component.confidence };
  });
}

/** For each of some components, its source's mean square above 1 Hz in each window. 0 where samples are missing. */
function windowPowers(
  analysis: Analysis,
  decomposition: Decomposition,
  recording: Recording,
  columns: number[],
): number[][] {
  const places = matchDecomposition(decomposition, analysis.prepared());
  const { sources } = projectionOf(analysis.team, recording, places, decomposition);
  const { samplingRate } = recording.header;
  const powers = columns.map((): number[] => []);
  for (const { start, stop } of samplePieces(analysis, places.length)) {
    analysis.onProgress({ stage: "Checking the kept components" });
    const windows = [...blocksOf({ start: 0, stop: stop - start }, Math.ceil(WINDOW_SECONDS * samplingRate))];
    sources(start, stop, columns).forEach((source, k) => {
      const steady = butterworth(source, samplingRate, { low: 1 });
      for (const window of windows) {
        const part = steady.subarray(window.start, window.stop);
        powers[k].push(dot(part, part) / (WINDOW_SECONDS * samplingRate) || 0);
      }
    });
  }
  return powers;
}

/** What a source of size 1 adds to its strongest channel, in µV or the MEG field that stands for as much. */
function peakOfMap(analysis: Analysis, decomposition: Decomposition, column: number): number {
  const { channels } = analysis.prepared().recording.header;
  const { mixing, mixingImag } = decomposition;
  const sizes = matchDecomposition(decomposition, analysis.prepared()).map((place, row) => {
    const at = row * mixing.cols + column;
    return Math.hypot(mixing.data[at], mixingImag?.data[at] ?? 0) / (MICROVOLT[channels[place].type] ?? Infinity);
  });
  return Math.max(...sizes);
}

/** @param before and `after` are a source's powers in the same windows */
function isStillPlain(before: number[], after: number[], mapPeak: number): boolean {
  const loudest = [...before.keys()]
    .sort((a, b) => before[b] - before[a])
    .slice(0, Math.ceil(LOUDEST_SHARE * before.length));
  const [was, is] = [before, after].map((powers) => mean(loudest.map((window) => powers[window])));
  return is > PLAIN.powerLeft * was && mapPeak * Math.sqrt(is) > PLAIN.microvolts;
}

function warningsOf(plain: KeptArtifact[]): Warning[] {
  if (plain.length === 0) return [];
  const groups = [...Map.groupBy(plain, ({ label }) => label)].map(
    ([label, own]) => `${inWords(own.map(({ component }) => component))} (${LABEL_NAMES[label].toLowerCase()})`,
  );
  const found =
    plain.length === 1
      ? `Component ${groups[0]} is labelled as an artifact, and most of it is still in the data.`
      : `These components are labelled as artifacts, and most of each is still in the data: ${groups.join("; ")}.`;
  const text = `${found} A label can be wrong, so look at the traces before you reject a component.`;
  return [{ code: "artifact-kept", text, components: plain.map(({ component }) => component) }];
}

/**
 * The components that are labelled as artifacts and not subtracted. One warning names those that are surely artifacts and
 * still plain in the data, unless a reviewer chose to keep them.
 */
export function keptArtifacts(
  analysis: Analysis,
  decomposition: Decomposition,
  cleaned: Recording,
): { kept: KeptArtifact[]; warnings: Warning[] } {
  const labelled = labelledButKept(analysis, decomposition);
  if (labelled.length === 0) return { kept: [], warnings: [] };
  const columns = labelled.map(({ component }) => component - 1);
  const input = analysis.prepared().recording;
  const before = windowPowers(analysis, decomposition, input, columns);
  const after = cleaned === input ? before : windowPowers(analysis, decomposition, cleaned, columns);
  const kept = labelled.map((one, k) => ({
    ...one,
    powerLeft: mean(before[k]) ? mean(after[k]) / mean(before[k]) : 1,
  }));
  const plain = kept.filter(
    (one, k) =>
      isSuggestedByDefault(one) &&
      !entryFor(analysis.pipeline.review.decisions, one.component) &&
      isStillPlain(before[k], after[k], peakOfMap(analysis, decomposition, columns[k])),
  );
  return { kept, warnings: warningsOf(plain) };
}
