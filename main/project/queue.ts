// The rows of the batch queue and of the watched folder, which outlast a restart.
import { hostname } from "node:os";
import { type Pipeline, pipelineSchema } from "../../common/model/pipeline.ts";
import { type Delivery, deliverySchema } from "../../common/api/queue.ts";
import type { Project } from "./project.ts";

export interface Order {
  /** Null to export what is there. */
  pipeline: Pipeline | null;
  delivery: Delivery | null;
}

export interface QueueItem extends Order {
  id: number;
  recording: number;
}

export interface Watch extends Order {
  folder: string;
  /** How long a recording's files must have stayed the same. */
  quietSeconds: number;
}

/** A later order for a recording takes the place of an earlier one. */
export function enqueue(project: Project, recordingIds: number[], { pipeline, delivery }: Order): void {
  const values = [pipeline && project.storePipeline(pipeline), delivery && project.stored(delivery.folder)];
  project.atomically(() => {
    for (const id of recordingIds) {
      project.recording(id);
      const options = delivery && JSON.stringify({ ...delivery, folder: undefined });
      project.run("INSERT OR REPLACE INTO queue VALUES (NULL, ?, ?, ?, ?, NULL)", id, ...values, options);
    }
  });
}

export function nextItem(project: Project): QueueItem | undefined {
  const [row] = project.all<
    { id: number; recording: number } & Record<"pipeline" | "path" | "delivery", string | null>
  >("SELECT * FROM queue WHERE failure IS NULL ORDER BY id LIMIT 1");
  return (
    row && {
      id: row.id,
      recording: row.recording,
      pipeline: row.pipeline === null ? null : project.pipelineOf(row.pipeline),
      delivery:
        row.delivery === null
          ? null
          : deliverySchema.parse({ ...JSON.parse(row.delivery), folder: project.located(row.path!) }),
    }
  );
}

/** For each recording on the queue, why it failed, or null while it waits. */
export function queueStates(project: Project): Map<number, string | null> {
  const rows = project.all<{ recording: number; failure: string | null }>("SELECT recording, failure FROM queue");
  return new Map(rows.map(({ recording, failure }) => [recording, failure]));
}

export function finishItem(project: Project, { id }: QueueItem, failure?: string): void {
  if (failure === undefined) project.run("DELETE FROM queue WHERE id = ?", id);
  else project.run("UPDATE queue SET failure = ? WHERE id = ?", failure, id);
}

export function dequeue(project: Project, recordingIds?: number[]): void {
  project.run("DELETE FROM queue WHERE @ids IS NULL OR recording IN (SELECT value FROM json_each(@ids))", {
    ids: recordingIds ? JSON.stringify(recordingIds) : null,
  });
}

/** A folder's path means something on one computer only, so each has a watch of its own. */
export function watchOf(project: Project): Watch | null {
  const [row] = project.all<{ watch: string }>("SELECT watch FROM watches WHERE host = ?", hostname());
  if (!row) return null;
  const watch = JSON.parse(row.watch) as Watch;
  return { ...watch, pipeline: watch.pipeline && pipelineSchema.parse(watch.pipeline) };
}

export function saveWatch(project: Project, watch: Watch | null): void {
  if (watch) project.run("INSERT OR REPLACE INTO watches VALUES (?, ?)", hostname(), JSON.stringify(watch));
  else project.run("DELETE FROM watches WHERE host = ?", hostname());
}

export function recordingPaths(project: Project): string[] {
  return project.all<{ path: string }>("SELECT path FROM recordings").map(({ path }) => project.located(path));
}
