import type { Decomposition } from "../../common/model/decomposition.ts";
import type { EventList, Overview, PreparedView, RecordingView } from "../../common/api/views.ts";
import type { DecompositionEntry } from "../../common/api/workspace.ts";
import { call } from "./api.ts";
import { app } from "./app.svelte.ts";
import { type Query, query } from "./query.svelte.ts";
import { cleanedChoices, preparedChoices, trialChoices } from "../../common/model/dependencies.ts";

/** What several steps show of the open recording. It is kept while the user moves between them. */
export const data = {} as {
  recording: Query<RecordingView>;
  prepared: Query<PreparedView>;
  events: Query<EventList>;
  overview: Query<Overview>;
  decomposition: Query<Decomposition | null>;
};

$effect.root(() => {
  data.recording = query(
    () => true,
    () => call("view.recording"),
  );
  data.prepared = query(
    () => [preparedKey(), app.pipeline.separate.channels],
    () => call("view.prepared"),
  );
  data.events = query(
    () => app.pipeline.events,
    () => call("view.events"),
  );
  data.overview = query(
    () => true,
    () => call("view.overview"),
  );
  data.decomposition = query(
    () => [app.current.decompositionId],
    () => call("view.decomposition"),
  );
});

/** The decomposition that the pipeline's review belongs to: never an earlier one that is about to be replaced. */
export function currentDecomposition(): Decomposition | undefined {
  const decomposition = data.decomposition.value;
  return decomposition && decomposition.fingerprint === app.pipeline.review.of ? decomposition : undefined;
}

/** What the prepared data depend on. */
export function preparedKey(): unknown {
  return preparedChoices(app.catalogue!.stages, app.pipeline);
}

/** What the cleaned data depend on. */
export function cleanedKey(): unknown {
  return [app.current.decompositionId, cleanedChoices(app.catalogue!.stages, app.pipeline)];
}

/** The decompositions of the recording that is shown. */
export function currentFits(): DecompositionEntry[] {
  return app.workspace?.recordings.find(({ id }) => id === app.current.id)?.decompositions ?? [];
}

export function isOutOfDate(): boolean {
  return currentFits().some(({ id, outOfDate }) => outOfDate && id === app.current.decompositionId);
}

/** The method's name, with a number where a recording has several fits by it. */
export function fitName(fits: DecompositionEntry[], id: number): string {
  const method = fits.find((fit) => fit.id === id)?.method ?? "";
  const alike = fits.filter((fit) => fit.method === method);
  const name = app.method(method)?.name ?? "Imported";
  return alike.length > 1 ? `${name} no. ${alike.findIndex((fit) => fit.id === id) + 1}` : name;
}

/** What the choice of trials depends on, or undefined while there are none. */
export function trialsKey(): unknown {
  const hasTrials = app.pipeline.paradigm || data.recording.value?.hasTrials;
  return hasTrials ? trialChoices(app.catalogue!.stages, app.pipeline) : undefined;
}

export function badChannelNames(): string[] {
  return data.prepared.value?.badChannels.map(({ name }) => name) ?? [];
}
