// What the study table keeps of each recording. It is no part of any result, so copies and archives leave it out.
import type { StudyFacts, StudyFit } from "../../common/model/study.ts";
import type { StudyCleaning } from "../../common/model/study-cleaning.ts";
import type { Warning } from "../../common/model/warnings.ts";
import type { Project } from "./project.ts";

/** What a row of the table needs of a recording's samples and decomposition, which are too slow to read for each look. */
export interface Summary {
  /** A hash of all that `facts` and `fit` depend on. */
  key: string;
  facts?: StudyFacts;
  fit?: StudyFit;
  /** A hash of all else that `cleaning` and `failure` depend on, such as the review. */
  cleaningKey?: string;
  cleaning?: StudyCleaning;
  failure?: string;
}

/** By the recording's id. */
export function storedSummaries(project: Project): Map<number, Summary> {
  const rows = project.all<{ recording: number; summary: string }>(
    "SELECT recording, summary FROM summaries WHERE summary IS NOT NULL",
  );
  return new Map(rows.map(({ recording, summary }) => [recording, JSON.parse(summary) as Summary]));
}

export function saveSummary(project: Project, recordingId: number, summary: Summary): void {
  project.run(
    "INSERT INTO summaries (recording, summary) VALUES (?, ?) ON CONFLICT DO UPDATE SET summary = excluded.summary",
    ...[recordingId, JSON.stringify(summary)],
  );
}

/** The warnings of the queue's last work on a recording. They hold while its result has this key. */
export interface QueueWarnings {
  key: string;
  warnings: Warning[];
}

/** By the recording's id. */
export function storedQueueWarnings(project: Project): Map<number, QueueWarnings> {
  const rows = project.all<{ recording: number; warnings: string }>(
    "SELECT recording, warnings FROM summaries WHERE warnings IS NOT NULL",
  );
  return new Map(rows.map(({ recording, warnings }) => [recording, JSON.parse(warnings) as QueueWarnings]));
}

export function saveQueueWarnings(project: Project, recordingId: number, warnings: QueueWarnings): void {
  project.run(
    "INSERT INTO summaries (recording, warnings) VALUES (?, ?) ON CONFLICT DO UPDATE SET warnings = excluded.warnings",
    ...[recordingId, JSON.stringify(warnings)],
  );
}
