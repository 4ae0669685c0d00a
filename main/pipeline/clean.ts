import { type Decomposition, rejectedIds } from "../../common/decomposition.ts";
import { InputError } from "../../common/errors.ts";
import { pickColumns, pickRows, rowOf } from "../../common/matrix.ts";
import type { Review } from "../../common/pipeline.ts";
import { allChannels, type Channel, type ChannelType, type Recording } from "../../common/recording.ts";
import { combineSignals } from "../../native-workers/linalg/products.ts";
import { addScaled, dot } from "../../native-workers/linalg/vectors.ts";
import type { Team } from "../../native-workers/threads/team.ts";
import type { Analysis } from "./analysis.ts";
import { changeChannels } from "./channels.ts";
import { matchDecomposition } from "./fit/applicable.ts";
import { interpolated } from "./prepare/interpolate.ts";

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

/** unmixing (data - mean) for the components in `rows`, from the signals of the decomposition's channels. */
function unmix(team: Team, { unmixing, mean }: Decomposition, rows: number[], signals: Float64Array[]): Float64Array[] {
  const sources = combineSignals(team, pickRows(unmixing, rows), signals);
  sources.forEach((source, k) => {
    const level = dot(rowOf(unmixing, rows[k]), mean);
    for (let t = 0; t < source.length; t++) source[t] -= level;
  });
  return sources;
}

/** The sources as the channels of a recording, in the order of their ids. */
export function sourcesOf(
  { team, prepared }: Analysis,
  decomposition: Decomposition | null,
  type: ChannelType = "misc",
): Recording {
  if (!decomposition) throw new InputError("There are no components yet. Decompose first.");
  const places = matchDecomposition(decomposition, prepared());
  const { recording } = prepared();
  const channels = decomposition.components.map(({ id }): Channel => ({ name: `IC${id}`, type, unit: "" }));
  const header = { ...recording.header, channels, meg: undefined, projectors: undefined, carried: undefined };
  return {
    header,
    read: (start, stop, rows = allChannels(header)) =>
      unmix(team, decomposition, rows, recording.read(start, stop, places)),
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

  const maps = pickColumns(decomposition.mixing, rows);
  return finish(
    changeChannels(prepared.recording, places, (start, stop, wanted) => {
      const signals = prepared.recording.read(start, stop, places);
      const own = wanted.map((index) => places.indexOf(index));
      const projected = combineSignals(team, pickRows(maps, own), unmix(team, decomposition, rows, signals));
      if (onlyKept) return projected;
      return own.map((row, k) => {
        const samples = signals[row].slice();
        addScaled(samples, -1, projected[k]);
        return samples;
      });
    }),
  );
}
