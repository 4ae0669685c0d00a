import { relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { defaultPipeline } from "../../../common/model/pipeline.ts";
import type { QueueStatus } from "../../../common/api/queue.ts";
import { addInspected } from "../../project/files.ts";
import type { Project } from "../../project/project.ts";
import { recordingPaths, type Watch } from "../../project/queue.ts";
import type { Engines } from "../task-runner.ts";

/** Network shares send no events, so the folder is looked at this often, or four times in the quiet time. */
const POLL_SECONDS = 5;

export interface Watcher {
  status(): NonNullable<QueueStatus["watch"]>;
  stop(): Promise<void>;
}

/**
 * Adds each recording of a folder once its files have stopped changing. That is timed by this computer's clock, since
 * that of the one that records may differ. `onAdded` runs in the transaction that adds it.
 */
export function watchFolder(
  project: Project,
  { createEngine, toFailure }: Engines,
  { folder, quietSeconds, pipeline }: Watch,
  onAdded: (id: number) => void,
): Watcher {
  const engine = createEngine(1);
  const stopping = new AbortController();
  const first = { ...defaultPipeline(), reading: pipeline?.reading ?? {} };
  let seen = new Map<string, { stamp: string; since: number; failure?: string }>();
  let problem: string | undefined;

  async function look(): Promise<void> {
    const stamps = await engine.run("stampRecordings", folder, recordingPaths(project));
    const now = performance.now();
    seen = new Map(
      stamps.map(({ path, stamp }) => [
        path,
        seen.get(path)?.stamp === stamp ? seen.get(path)! : { stamp, since: now },
      ]),
    );
    const quiet = [...seen].filter(([, { since, failure }]) => !failure && now - since >= 1000 * quietSeconds);
    if (quiet.length === 0 || stopping.signal.aborted) return;
    for (const result of await engine.run(
      "inspectMany",
      quiet.map(([path]) => path),
      first.reading,
    )) {
      if ("failure" in result) seen.get(result.path)!.failure = result.failure;
      else {
        if (!recordingPaths(project).includes(result.path))
          project.atomically(() => onAdded(addInspected(project, result.path, first, result.inspection)));
        seen.delete(result.path);
      }
    }
  }

  async function keepLooking(): Promise<void> {
    while (!stopping.signal.aborted) {
      problem = await look().then(
        () => undefined,
        (error: unknown) => `${toFailure(error).message} The folder is still being watched.`,
      );
      await sleep(1000 * Math.min(POLL_SECONDS, quietSeconds / 4), undefined, { signal: stopping.signal }).catch(
        () => {},
      );
    }
  }

  const looking = keepLooking();
  return {
    status: () => ({
      folder,
      growing: [...seen].flatMap(([path, { failure }]) => (failure ? [] : [relative(folder, path)])),
      problems: [problem, ...[...seen.values()].map(({ failure }) => failure)].filter((text) => text !== undefined),
    }),
    async stop() {
      stopping.abort();
      engine.cancel();
      await looking;
      await engine.release();
    },
  };
}
