import { resolve } from "node:path";
import type { queueRoutes } from "../../../common/api/queue-routes.ts";
import type { QueueStatus } from "../../../common/api/queue.ts";
import { InputError } from "../../../common/errors.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import { writeStaged } from "../../io/staged-output.ts";
import { recordingPaths } from "../../project/queue.ts";
import { addFound } from "../../study/add-found.ts";
import { decideLike } from "../../study/likeness.ts";
import { checkWatch, orderOf } from "../../study/queue/orders.ts";
import { pipelineForOthers } from "../../study/shared-pipeline.ts";
import { studyTsv } from "../../study/table-text.ts";
import type { Session } from "../session.ts";
import type { HandlersOf } from "./handler.ts";

export function queueHandlers(session: Session): HandlersOf<typeof queueRoutes> {
  const { scans } = session.engines;
  const status = (): QueueStatus => session.study.status();
  const pipelineIf = (isWanted: boolean): Pipeline | null => (isWanted ? session.project.recording().pipeline : null);

  /** A project starts with a recording that can be shown. */
  async function openFirst(paths: string[]): Promise<void> {
    let failure: unknown;
    for (const path of paths) {
      try {
        return await session.open(path);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        failure ??= error;
      }
    }
    throw failure;
  }

  return {
    "job.addFolder": async ({ path }) => {
      const found = await scans.run("listRecordings", resolve(path));
      if (found.recordings.length === 0) {
        const reason = found.skipped.length ? ` ${found.skipped[0].name}: ${found.skipped[0].reason}` : "";
        throw new InputError(`No recording was found in ${path} or below it.${reason}`);
      }
      const known = new Set(session.isOpen ? recordingPaths(session.project) : []);
      if (!session.isOpen) await openFirst(found.recordings.map((recording) => recording.path));
      session.project.checkWritable();
      return session.jobs.start("add", async (engine) => {
        const outcome = await addFound(session.project, engine, found, known);
        await session.lookAtFiles();
        return outcome;
      });
    },
    "study.table": () => session.study.table(),
    "study.saveTable": async ({ path, force }) => {
      const { rows } = await session.study.wholeTable();
      await writeStaged(path, { force, sources: recordingPaths(session.project) }, (output) =>
        output.create(path).write(studyTsv(rows)),
      );
      return null;
    },
    "study.sharingNotes": () => pipelineForOthers(session.input().pipeline).notes,
    "study.findLike": async ({ component }) => {
      const { project } = session;
      const recordingId = project.recording().id;
      const { channels } = await scans.run("recording", session.input());
      return scans.run("findLike", project.path, { recordingId, componentId: component, sensors: channels });
    },
    "study.decideLike": ({ template, rejected, matches }) => {
      decideLike(session.project, template, rejected, matches);
      return session.workspace();
    },

    "queue.add": ({ ids, fit, delivery }) => {
      if (!fit && !delivery) throw new InputError("There is nothing to do. Apply the pipeline, export, or both.");
      session.study.queue.add(ids, orderOf(pipelineIf(fit), delivery));
      return status();
    },
    "queue.status": status,
    "queue.pause": ({ isPaused }) => {
      session.study.queue.pause(isPaused);
      return status();
    },
    "queue.cancel": ({ ids }) => {
      session.study.queue.cancel(ids);
      return status();
    },
    "queue.watch": async ({ watch }) => {
      if (!watch) return session.study.watch(null).then(status);
      const order = orderOf(pipelineIf(watch.fit), watch.fit ? watch.delivery : null);
      const wanted = { folder: resolve(watch.folder), quietSeconds: watch.quietSeconds, ...order };
      checkWatch(wanted);
      await scans.run("listRecordings", wanted.folder);
      return session.study.watch(wanted).then(status);
    },
  };
}
