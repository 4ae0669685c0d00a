// Takes a pipeline through the table of stages: their settings, what they learn, and the marks that they leave.
import { UsageError } from "../../common/errors.ts";
import type { Decomposition } from "../../common/model/decomposition.ts";
import { resolveParameters } from "../../common/model/methods.ts";
import type { LearntEntry, Pipeline } from "../../common/model/pipeline.ts";
import type { StagePlace } from "../../common/model/stages.ts";
import { shortHash } from "./keys.ts";
import type { StageMemory } from "./stage-memory.ts";
import type { AnyStage, StageInput, StageRun } from "../../native-workers/stages/stage.ts";
import { stages } from "../../native-workers/stages/table.ts";

/** A stage that is on, with all that its functions are given. */
export interface Step {
  stage: AnyStage;
  run: StageRun<unknown, unknown>;
  /** What it has learnt, in the form in which that is stored. */
  entry?: LearntEntry;
}

export interface ChosenStage {
  stage: AnyStage;
  settings: unknown;
}

function settingsOf(stage: AnyStage, pipeline: Pipeline, decomposition: Decomposition | null): unknown {
  if (stage.settings) return stage.settings(pipeline, decomposition);
  const given = pipeline.stages?.[stage.id];
  return given ? resolveParameters({ name: stage.name, parameters: stage.parameters ?? [] }, given) : null;
}

/** The stages at one place that are on, in their order. */
export function chosenStages(
  place: StagePlace,
  pipeline: Pipeline,
  decomposition: Decomposition | null,
): ChosenStage[] {
  const unknown = Object.keys(pipeline.stages ?? {}).find(
    (id) => !stages.some((stage) => stage.id === id && !stage.settings),
  );
  if (unknown !== undefined)
    throw new UsageError(`The pipeline has settings for a stage "${unknown}", which this Unweave does not have.`);
  return stages
    .filter((stage) => stage.place === place)
    .map((stage) => ({ stage, settings: settingsOf(stage, pipeline, decomposition) }))
    .filter(({ settings }) => settings !== null);
}

/** Stands for the settings of these stages. A stage's learning depends on its own and on those that shape its input. */
export function choicesOf(chosen: ChosenStage[]): string {
  return shortHash(
    chosen.map(({ stage, settings }) => [stage.id, stage.learnsFrom ? stage.learnsFrom(settings) : settings]),
  );
}

/**
 * Gives a stage what it has learnt, and adds its marks. Without a memory it learns afresh, and nothing is kept.
 * @param upstream the stages that have shaped `input`
 */
export function stepOf(
  { stage, settings }: ChosenStage,
  input: StageInput,
  upstream: ChosenStage[],
  pipeline: Pipeline,
  memory?: StageMemory,
): Step {
  const learn = (): unknown => stage.learn?.(input, settings);
  const entry =
    stage.learn && memory?.recallOrLearn(pipeline, stage, choicesOf([...upstream, { stage, settings }]), learn);
  const run = { ...input, settings, learnt: entry ? entry.value : learn() };
  return { stage, entry, run: { ...run, ...stage.marks?.(run) } };
}
