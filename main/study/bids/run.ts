// What one run over a BIDS data set is given by its host.
import type { Pipeline } from "../../../common/model/pipeline.ts";
import type { Warning } from "../../../common/model/warnings.ts";
import type { FitRequest, FitResult } from "../../workflows/fit.ts";
import type { PrepareResult } from "../../workflows/prepare.ts";
import type { RunListener } from "../each-recording.ts";
import type { TaskRunner } from "../task-runner.ts";
import type { Folders } from "./layout.ts";
import type { OutputChoices } from "./status.ts";
import type { Preference } from "./study-project.ts";

/** The steps of the recording that was last started. A warning may come with more than one of them. */
export interface BidsListener extends RunListener {
  prepared(result: PrepareResult): void;
  fitted(result: FitResult): void;
  wrote(files: string[], warnings: Warning[]): void;
}

export interface BidsRun {
  engine: TaskRunner;
  listener: BidsListener;
  folders: Folders;
  /** The name that the projects' histories get. */
  who(): string;
  /** The group level uses these only for a recording that has no choices on record. */
  choices: OutputChoices;
  /** Whose review counts where a recording was changed both in its own project and in the study's. */
  prefer?: Preference;
  /** Absent at the group level, which fits nothing. */
  fitting?: Fitting;
}

export interface Fitting {
  /** The study's pipeline for one recording. */
  pipelineFor(path: string): Promise<Pipeline>;
  request: Pick<FitRequest, "dipoles" | "measures" | "carryDecisions">;
  /** Writes everything again, and applies a changed pipeline or file to reviewed recordings too. */
  force: boolean;
}
