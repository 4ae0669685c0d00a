import type { ParameterSpec } from "./methods.ts";
import type { Pipeline, Preparation } from "./pipeline.ts";
import type { RemovalKind } from "./removals.ts";

/**
 * Where a stage acts. "before-fit" shapes the data that are fitted. "after-fit" acts only where there is a decomposition,
 * before the rejected components are subtracted. "last" follows that subtraction, and needs no decomposition.
 */
export type StagePlace = "before-fit" | "after-fit" | "last";

/** What the window's forms, the command line's flags and the keys of caches know of a stage. */
export interface StageInfo {
  /** Lower case with hyphens. */
  id: string;
  name: string;
  /** What it does, in one sentence. */
  summary: string;
  place: StagePlace;
  /** For a stage whose settings are in `Pipeline.stages`. Its flags and its form are made from these. */
  parameters?: ParameterSpec[];
  /** For a stage whose settings are these fields of `Pipeline.prepare`. It declares its flags, and has its own form. */
  prepareFields?: (keyof Preparation)[];
  /** For the removal of an artifact, which the review switches on and off. */
  removes?: RemovalKind;
}

/** The settings that a pipeline holds for the stages at one place, by id. Stages that it does not mention are left out. */
export function choicesAt(place: StagePlace, stages: StageInfo[], pipeline: Pipeline): Record<string, unknown> {
  const entries = stages
    .filter((stage) => stage.place === place)
    .map(({ id, prepareFields, removes }) => {
      if (prepareFields) return [id, prepareFields.map((field) => pipeline.prepare[field])];
      return [id, removes ? pipeline.eventEdits?.[removes] : pipeline.stages?.[id]];
    });
  return Object.fromEntries(entries.filter(([, choices]) => choices !== undefined));
}
