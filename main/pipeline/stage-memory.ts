import { InputError } from "../../common/errors.ts";
import type { LearntEntry, Pipeline } from "../../common/model/pipeline.ts";
import type { Recording } from "../../common/model/recording.ts";
import { contentKey, shortHash } from "./keys.ts";
import type { AnyStage } from "../../native-workers/stages/stage.ts";

/** What the stages have learnt from one open recording. */
export interface StageMemory {
  /**
   * The entry that the pipeline stores for this content and these choices, or else one that was learnt earlier in this
   * thread. Undefined where the stage has yet to learn.
   */
  recall(pipeline: Pipeline, stageId: string, choices: string): LearntEntry | undefined;
  /** As `recall`, but runs `learn` where there is no entry. */
  recallOrLearn(pipeline: Pipeline, stage: AnyStage, choices: string, learn: () => unknown): LearntEntry;
}

/** The value goes through JSON, so that its first use sees exactly what a later one reads from a file. */
export function learntEntry(rule: string, content: string, choices: string, learnt: unknown): LearntEntry {
  const value: unknown = JSON.parse(JSON.stringify(learnt));
  return { rule, content, choices, check: shortHash(value), value };
}

/** Stages trust the shape of what they stored, so an entry that was edited or damaged must not reach them. */
export function checkEntry(id: string, { check, value }: LearntEntry): void {
  if (shortHash(value) === check) return;
  throw new InputError(
    `The automatic choices that the pipeline stores under learnt.${id} have been changed since they were made. ` +
      "Restore that entry, or delete it to have them made anew.",
  );
}

export function createStageMemory(source: Recording): StageMemory {
  let knownContent: string | undefined;
  const content = (): string => (knownContent ??= contentKey(source));
  const learntHere = new Map<string, LearntEntry>();
  /** The stored entries that have passed their check, by stage. */
  const checked = new Map<string, LearntEntry>();

  const recall: StageMemory["recall"] = (pipeline, id, choices) => {
    const stored = pipeline.learnt?.[id];
    if (stored?.choices !== choices || stored.content !== content())
      return learntHere.get(id)?.choices === choices ? learntHere.get(id) : undefined;
    if (checked.get(id)?.check !== stored.check) {
      checkEntry(id, stored);
      checked.set(id, stored);
    }
    return { ...stored, value: checked.get(id)!.value };
  };

  return {
    recall,
    recallOrLearn(pipeline, { id, rule = "1" }, choices, learn) {
      const known = recall(pipeline, id, choices);
      if (known) return known;
      learntHere.set(id, learntEntry(rule, content(), choices, learn()));
      return learntHere.get(id)!;
    },
  };
}
