import type { Pipeline } from "../../common/model/pipeline.ts";
import type { EventList } from "../../common/api/views.ts";
import type { OpenedFile } from "../formats/format.ts";
import type { Context } from "../../native-workers/backend/context.ts";
import { prepare, type Prepared } from "./prepare.ts";
import { openSource } from "./source.ts";
import type { TrialLayout } from "./trials/candidates.ts";
import { gatherEvents } from "./trials/events.ts";
import { selectTrials } from "./trials/select.ts";
import { keyOf, preparedKey, sourceKey, trialsKey } from "./keys.ts";
import { createStageMemory, type StageMemory } from "./stage-memory.ts";
import { choicesOf, chosenStages } from "./steps.ts";

/** A recording under a pipeline. Each part is worked out when it is first asked for. */
export interface Analysis extends Context {
  path: string;
  pipeline: Pipeline;
  source: OpenedFile;
  memory: StageMemory;
  prepared(): Prepared;
  events(): EventList;
  trials(): TrialLayout;
}

/** Keeps one recording open, and each part of its analysis for as long as the choices that lead to it stay the same. */
export interface Analyser {
  analyse(context: Context, path: string, pipeline: Pipeline): Promise<Analysis>;
  close(): void;
}

export function createAnalyser(openPath: typeof openSource = openSource): Analyser {
  let open:
    | { key: string; source: OpenedFile; memory: StageMemory; parts: Map<string, { key: string; value: unknown }> }
    | undefined;

  function close(): void {
    open?.source.close();
    open = undefined;
  }

  async function analyse(context: Context, path: string, pipeline: Pipeline): Promise<Analysis> {
    const key = sourceKey(path, pipeline);
    if (open?.key !== key) {
      close();
      context.onProgress({ stage: "Opening" });
      const source = await openPath(path, pipeline);
      open = { key, source, memory: createStageMemory(source), parts: new Map() };
    }
    const { source, memory, parts } = open;

    /** @param keyNow is asked again after computing, which may have made the stages learn */
    function cached<T>(name: string, keyNow: () => string, compute: () => T): T {
      if (parts.get(name)?.key !== keyNow()) {
        const value = compute();
        parts.set(name, { key: keyNow(), value });
      }
      return parts.get(name)!.value as T;
    }
    const beforeFit = chosenStages("before-fit", pipeline, null);
    const learners = beforeFit.flatMap(({ stage }, index) =>
      stage.learn ? [{ id: stage.id, choices: choicesOf(beforeFit.slice(0, index + 1)) }] : [],
    );
    /** The same settings can come with other stored choices. */
    const withChoices = (settings: string) => (): string =>
      settings + learners.map(({ id, choices }) => memory.recall(pipeline, id, choices)?.check).join();
    const [preparedNow, trialsNow] = [preparedKey(pipeline), trialsKey(pipeline)].map(withChoices);

    const prepared = (): Prepared => cached("prepared", preparedNow, () => prepare(context, source, pipeline, memory));
    const events = (): EventList =>
      cached(
        "events",
        () => keyOf(pipeline.events),
        () => gatherEvents(context, source, pipeline.events),
      );
    const trials = (): TrialLayout =>
      cached("trials", trialsNow, () => selectTrials(context, prepared(), events().events, pipeline));
    return { ...context, path, pipeline, source, memory, prepared, events, trials };
  }

  return { analyse, close };
}
