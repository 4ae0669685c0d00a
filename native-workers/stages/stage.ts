import type { BadSpan } from "../../common/api/views.ts";
import type { Decomposition, ReferenceState } from "../../common/model/decomposition.ts";
import type { Parameters } from "../../common/model/methods.ts";
import type { Pipeline, Preparation, Span } from "../../common/model/pipeline.ts";
import type { Recording } from "../../common/model/recording.ts";
import type { StageInfo } from "../../common/model/stages.ts";
import type { Context } from "../backend/context.ts";
import type { Removal } from "./removal.ts";

/** What the stages so far have said about the data, beside changing them. */
export interface Marks {
  /** For each bad channel, by name, why it is bad. */
  badReasons: Map<string, string>;
  badSpans: BadSpan[];
  /** The EEG channels whose mean was subtracted; empty for the reference of the recording. */
  reference: ReferenceState["reference"];
}

export interface StageInput extends Context, Marks {
  recording: Recording;
}

/** A stage's input, its settings, and what it has learnt (undefined for a stage that learns nothing). */
export interface StageRun<Settings, Learnt> extends StageInput {
  settings: Settings;
  learnt: Learnt;
}

/** A flag of a stage that has `prepareFields`. */
export interface StageFlag {
  /** As the help shows it, such as "--crop <from:to>". */
  usage: string;
  help: string;
  /** Writes the flag's value into the preparation. Throws a `UsageError` for a wrong one. */
  set(prepare: Preparation, text: string): void;
}

/** One step between the file and the cleaned data. Only `apply` and `sentence` are required. */
export interface Stage<Settings = Parameters, Learnt = undefined> extends StageInfo {
  flags?: StageFlag[];
  /** For a stage that `removes` an artifact: its events and its summary, for the review and the report. */
  removal?: Removal;
  /**
   * Its settings, or null where it is off. A stage with `parameters` needs none: it is on where `Pipeline.stages` has an
   * entry for it. Stages before the fit get no decomposition.
   */
  settings?(pipeline: Pipeline, decomposition: Decomposition | null): Settings | null;
  /**
   * Makes the automatic choices, as plain JSON. They are stored with `rule`, and `learn` is not called again for the same
   * data and settings. A stage after the fit learns from the prepared data, whichever other stages are on.
   */
  learn?(input: StageInput, settings: Settings): Learnt;
  /** The version of the rules in `learn`. Raise it when they change. */
  rule?: string;
  /** The part of the settings that `learn` looks at, if it is not all of them. */
  learnsFrom?(settings: Settings): unknown;
  /** The marks that it changes. `apply` is given the changed ones. */
  marks?(run: StageRun<Settings, Learnt>): Partial<Marks>;
  /**
   * Its output, computed when it is read.
   * @param breaks spans across whose ends no filter may look: the bad spans for the copy that is fitted, and else none
   */
  apply(run: StageRun<Settings, Learnt>, breaks: Span[]): Recording;
  warnings?(run: StageRun<Settings, Learnt>): string[];
  /** How many dimensions it takes from data of the named channels, and why, as in "the new reference takes 1". */
  rankLoss?(run: StageRun<Settings, Learnt>, channels: Set<string>): { count: number; reason: string } | null;
  /** For the methods text; null where it has changed nothing. `cite` notes a reference and returns its short form. */
  sentence(run: StageRun<Settings, Learnt>, cite: (reference: string) => string): string | null;
}

/** A stage as the table holds it. Only the stage itself knows the types of its settings and of what it learns. */
export type AnyStage = Stage<unknown, unknown>;
