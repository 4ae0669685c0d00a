import type { Decomposition } from "../../common/decomposition.ts";
import type { EventList, Overview, PreparedView, RecordingView } from "../../common/views.ts";
import { call } from "./api.ts";
import { app } from "./app.svelte.ts";
import { type Query, query } from "./query.svelte.ts";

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
    () => [app.pipeline.prepare, app.pipeline.separate.channels],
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

/** What the cleaned data depend on. */
export function cleanedKey(): unknown {
  return [app.pipeline.prepare, app.current.decompositionId, app.pipeline.review];
}

/** What the choice of trials depends on, or undefined while there are none. */
export function trialsKey(): unknown {
  const { prepare, events, paradigm, droppedTrials } = app.pipeline;
  return paradigm || data.recording.value?.hasTrials ? [prepare, events, paradigm, droppedTrials] : undefined;
}

export function badChannelNames(): string[] {
  return data.prepared.value?.badChannels.map(({ name }) => name) ?? [];
}
