import type { Decomposition } from "../../common/model/decomposition.ts";
import { InputError } from "../../common/errors.ts";
import { rejectedIds, type Review } from "../../common/model/review.ts";
import { allChannels, type Channel, type ChannelType, type Recording } from "../../common/model/recording.ts";
import type { Analysis } from "./analysis.ts";
import { changeChannels } from "../../native-workers/recording/channels.ts";
import { matchDecomposition } from "./fit/applicable.ts";
import { interpolated } from "../../native-workers/stages/interpolate/interpolate.ts";
import { projectionOf } from "./projection.ts";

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

/**
 * The prepared data less the back-projection of the rejected components, so that all that lies outside the components
 * stays. With `onlyKept`, the back-projection of the kept components alone. Bad channels are interpolated last.
 */
export function cleanedRecording(analysis: Analysis, decomposition: Decomposition | null, onlyKept = false): Recording {
  const { team, pipeline } = analysis;
  const prepared = analysis.prepared();
  const finish = (recording: Recording): Recording =>
    pipeline.prepare.interpolate ? interpolated(team, recording) : recording;
  if (!decomposition) return finish(prepared.recording);
  checkReview(decomposition, pipeline.review);
  const places = matchDecomposition(decomposition, prepared);
  const rejected = rejectedIds(decomposition, pipeline.review);
  const rows = decomposition.components.flatMap(({ id }) => (rejected.includes(id) === onlyKept ? [] : [id - 1]));
  if (rows.length === 0 && onlyKept) throw new InputError("All components are rejected, so there is nothing to keep.");
  if (rows.length === 0) return finish(prepared.recording);

  const projection = projectionOf(team, prepared.recording, places, decomposition);
  return finish(
    changeChannels(prepared.recording, places, (start, stop, wanted) => {
      const { data, projected } = projection.backProject(
        start,
        stop,
        rows,
        wanted.map((index) => places.indexOf(index)),
      );
      if (onlyKept) return projected;
      return projected.map((part, k) => {
        const samples = data[k];
        for (let t = 0; t < part.length; t++) part[t] = samples[t] - part[t];
        return part;
      });
    }),
  );
}

/** The back-projection of the rejected components alone: what cleaning subtracts. It is zero on all other channels. */
export function removedRecording(analysis: Analysis, decomposition: Decomposition | null): Recording {
  checkDecomposed(decomposition);
  const { team, pipeline } = analysis;
  const { recording } = analysis.prepared();
  checkReview(decomposition, pipeline.review);
  const places = matchDecomposition(decomposition, analysis.prepared());
  const components = rejectedIds(decomposition, pipeline.review).map((id) => id - 1);
  const projection = projectionOf(team, recording, places, decomposition);
  return changeChannels(recording, allChannels(recording.header), (start, stop, wanted) => {
    const rows = wanted.map((index) => (components.length ? places.indexOf(index) : -1));
    const own = rows.filter((row) => row >= 0);
    const projected = (own.length ? projection.backProject(start, stop, components, own).projected : []).values();
    return rows.map((row) => (row < 0 ? new Float64Array(stop - start) : projected.next().value!));
  });
}
