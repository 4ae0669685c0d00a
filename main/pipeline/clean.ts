import type { Decomposition } from "../../common/model/decomposition.ts";
import { InputError } from "../../common/errors.ts";
import { isRejected, rejectedIds, type Review } from "../../common/model/review.ts";
import { allChannels, type Channel, type ChannelType, type Recording } from "../../common/model/recording.ts";
import type { Analysis } from "./analysis.ts";
import { changeChannels } from "../../native-workers/recording/channels.ts";
import { matchDecomposition } from "./fit/applicable.ts";
import { projectionOf } from "./projection.ts";
import { applySteps, recordingsAlong, stepsAfterFit } from "./after-fit.ts";

export function checkDecomposed(decomposition: Decomposition | null): asserts decomposition is Decomposition {
  if (!decomposition) throw new InputError("There are no components yet. Decompose first.");
}

/** Component ids mean something only in the decomposition that was reviewed. */
export function checkReview({ fingerprint, components }: Decomposition, { decisions, of }: Review): void {
  if (decisions.length && of !== null && of !== fingerprint) {
    throw new InputError(
      "The pipeline's decisions were made on another decomposition, whose component numbers mean nothing here. " +
        "Use the recording and settings that were reviewed, or override them with --reject.",
    );
  }
  const unknown = decisions.find(({ component }) => component > components.length);
  if (unknown)
    throw new InputError(
      `There is no component ${unknown.component}. The decomposition has components 1 to ${components.length}.`,
    );
}

/** The sources as the channels of a recording, in the order of their ids. */
export function sourcesOf(
  { team, prepared }: Analysis,
  decomposition: Decomposition | null,
  type: ChannelType = "misc",
): Recording {
  checkDecomposed(decomposition);
  const places = matchDecomposition(decomposition, prepared());
  const { recording } = prepared();
  const projection = projectionOf(team, recording, places, decomposition);
  const channels = decomposition.components.map(({ id }): Channel => ({ name: `IC${id}`, type, unit: "" }));
  const header = { ...recording.header, channels, meg: undefined, projectors: undefined, carried: undefined };
  return {
    header,
    read: (start, stop, rows = allChannels(header)) => projection.sources(start, stop, rows),
    close: () => {},
  };
}

/** The sources under a type that filters and baselines act on, for showing them beside the channels. */
export function sourcesAsSignals(analysis: Analysis, decomposition: Decomposition | null): Recording {
  return sourcesOf(analysis, decomposition, "eeg");
}

/** The data less the back-projection of these components, or with `isKept` that back-projection alone. */
function withComponents(
  analysis: Analysis,
  recording: Recording,
  decomposition: Decomposition,
  ids: number[],
  isKept: boolean,
): Recording {
  const places = matchDecomposition(decomposition, analysis.prepared());
  if (ids.length === 0 && isKept) throw new InputError("All components are rejected, so there is nothing to keep.");
  if (ids.length === 0) return recording;
  const projection = projectionOf(analysis.team, recording, places, decomposition);
  const columns = ids.map((id) => id - 1);
  return changeChannels(recording, places, (start, stop, wanted) => {
    const rows = wanted.map((index) => places.indexOf(index));
    const { data, projected } = projection.backProject(start, stop, columns, rows);
    return isKept ? projected : differences(data, projected);
  });
}

/** Each row of `from` less that of `taken`, written into `taken`. */
function differences(from: Float64Array[], taken: Float64Array[]): Float64Array[] {
  return taken.map((part, k) => {
    const samples = from[k];
    for (let t = 0; t < part.length; t++) part[t] = samples[t] - part[t];
    return part;
  });
}

/** The prepared data after the stages that follow the fit, such as the removals of artifacts. */
export function afterStages(analysis: Analysis, decomposition: Decomposition): Recording {
  checkReview(decomposition, analysis.pipeline.review);
  matchDecomposition(decomposition, analysis.prepared());
  return recordingsAlong(analysis, stepsAfterFit(analysis, decomposition, "after-fit")).at(-1)!;
}

/**
 * The rejected components are taken from what the stages have left, so nothing is subtracted twice. All that lies
 * outside the components stays.
 */
export function subtractedRecording(analysis: Analysis, decomposition: Decomposition): Recording {
  const rejected = rejectedIds(decomposition, analysis.pipeline.review);
  return withComponents(analysis, afterStages(analysis, decomposition), decomposition, rejected, false);
}

/** The back-projection of the components that are not rejected, and nothing else. */
function keptRecording(analysis: Analysis, decomposition: Decomposition): Recording {
  const { review } = analysis.pipeline;
  const kept = decomposition.components.flatMap((component) => (isRejected(component, review) ? [] : [component.id]));
  return withComponents(analysis, afterStages(analysis, decomposition), decomposition, kept, true);
}

/** What is exported: the data after cleaning and after the last stages, such as the interpolation of bad channels. */
export function cleanedRecording(analysis: Analysis, decomposition: Decomposition | null, onlyKept = false): Recording {
  const clean = onlyKept ? keptRecording : subtractedRecording;
  const cleaned = decomposition ? clean(analysis, decomposition) : analysis.prepared().recording;
  return applySteps(stepsAfterFit(analysis, decomposition, "last"), cleaned);
}

/** One recording less another of the same channels and times. */
export function differenceOf(before: Recording, after: Recording): Recording {
  return changeChannels(before, allChannels(before.header), (start, stop, wanted) =>
    differences(before.read(start, stop, wanted), after.read(start, stop, wanted)),
  );
}

/** What cleaning subtracts. It is zero on the channels that cleaning leaves alone. */
export function removedRecording(analysis: Analysis, decomposition: Decomposition | null): Recording {
  checkDecomposed(decomposition);
  return differenceOf(analysis.prepared().recording, subtractedRecording(analysis, decomposition));
}
