import type { Pipeline } from "../../common/model/pipeline.ts";
import type { EventList } from "../../common/api/views.ts";
import type { OpenedFile } from "../formats/format.ts";
import type { Context } from "../../native-workers/backend/context.ts";
import { prepare, type Prepared } from "./prepare.ts";
import { openSource } from "./source.ts";
import type { TrialLayout } from "./trials/candidates.ts";
import { gatherEvents } from "./trials/events.ts";
import { selectTrials } from "./trials/select.ts";

/** A recording under a pipeline. Each stage is worked out when it is first asked for. */
export interface Analysis extends Context {
  path: string;
  pipeline: Pipeline;
  source: OpenedFile;
  prepared(): Prepared;
  events(): EventList;
  trials(): TrialLayout;
}

/** Keeps one recording open, and each stage for as long as the choices that lead to it stay the same. */
export interface Analyser {
  analyse(context: Context, path: string, pipeline: Pipeline): Promise<Analysis>;
  close(): void;
}

export function createAnalyser(openPath: typeof openSource = openSource): Analyser {
  let open: { key: string; source: OpenedFile; stages: Map<string, { key: string; value: unknown }> } | undefined;

  function close(): void {
    open?.source.close();
    open = undefined;
  }

  async function analyse(context: Context, path: string, pipeline: Pipeline): Promise<Analysis> {
    const sourceKey = JSON.stringify([path, pipeline.reading, pipeline.condition, pipeline.runs]);
    if (open?.key !== sourceKey) {
      close();
      context.onProgress({ stage: "Opening" });
      open = { key: sourceKey, source: await openPath(path, pipeline), stages: new Map() };
    }
    const { source, stages } = open;

    function stage<T>(name: string, choices: unknown, compute: () => T): T {
      const key = JSON.stringify(choices);
      if (stages.get(name)?.key !== key) stages.set(name, { key, value: compute() });
      return stages.get(name)!.value as T;
    }

    const prepared = (): Prepared =>
      stage("prepared", pipeline.prepare, () => prepare(context, source, pipeline.prepare));
    const events = (): EventList =>
      stage("events", pipeline.events, () => gatherEvents(context, source, pipeline.events));
    const trials = (): TrialLayout =>
      stage("trials", [pipeline.prepare, pipeline.events, pipeline.paradigm, pipeline.droppedTrials], () =>
        selectTrials(context, prepared(), events().events, pipeline),
      );
    return { ...context, path, pipeline, source, prepared, events, trials };
  }

  return { analyse, close };
}
