import { basename, isAbsolute, relative, resolve } from "node:path";
import { InputError } from "../../../common/errors.ts";
import { counted } from "../../../common/text/format.ts";
import { defaultPipeline } from "../../../common/model/pipeline.ts";
import type { Outcome } from "../../../common/model/project.ts";
import type { Delivery, QueueStatus } from "../../../common/api/queue.ts";
import type { queueRoutes } from "../../../common/api/queue-routes.ts";
import type { FoundRecordings } from "../../../common/model/study.ts";
import { writerFor } from "../../formats/writing/export.ts";
import { writeStaged } from "../../io/staged-output.ts";
import { addInspected } from "../../project/files.ts";
import { type Order, recordingPaths } from "../../project/queue.ts";
import { pipelineForOthers } from "../../study/shared-pipeline.ts";
import { studyTsv } from "../../study/table-text.ts";
import type { Engine } from "../../engine/engine.ts";
import type { Session } from "../session.ts";
import type { HandlersOf } from "./handler.ts";

export function queueHandlers(session: Session): HandlersOf<typeof queueRoutes> {
  const { scans } = session.engines;
  const status = (): QueueStatus => session.study.status();

  function orderOf(fit: boolean, delivery: Delivery | null): Order {
    if (delivery) writerFor(`any${delivery.extension}`);
    return {
      pipeline: fit ? pipelineForOthers(session.input().pipeline).pipeline : null,
      delivery: delivery && { ...delivery, folder: resolve(delivery.folder) },
    };
  }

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

  async function addAll(engine: Engine, found: FoundRecordings, known: Set<string>): Promise<Outcome> {
    const { project } = session;
    const present = new Set(recordingPaths(project));
    const paths = found.recordings.map(({ path }) => path);
    const results = await engine.run(
      "inspectMany",
      paths.filter((path) => !present.has(path)),
      {},
    );
    const faults = results.flatMap((result) =>
      "failure" in result ? [`${basename(result.path)} was not added. ${result.failure}`] : [],
    );
    project.atomically(() => {
      for (const result of results)
        if ("inspection" in result) addInspected(project, result.path, defaultPipeline(), result.inspection);
    });
    await session.lookAtFiles();
    const knownCount = paths.filter((path) => known.has(path)).length;
    const notes = [
      ...(knownCount ? [`In the project already: ${counted(knownCount, "recording")}.`] : []),
      ...(found.emptyRooms.length
        ? [`Left out as empty rooms: ${counted(found.emptyRooms.length, "recording")}.`]
        : []),
      ...found.skipped.map(({ name, reason }) => `${name}: ${reason}`),
    ];
    return { summary: `Added ${counted(paths.length - knownCount - faults.length, "recording")}.`, faults, notes };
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
      return session.jobs.start("add", (engine) => addAll(engine, found, known));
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
      const { project } = session;
      const carried = `its template, component ${template} of ${basename(session.input().path)}`;
      const stamp = { by: project.who(), at: new Date().toISOString() };
      project.atomically(() => {
        for (const { recordingId, fingerprint, componentId: component } of matches) {
          const { path, pipeline, decompositionId } = project.recording(recordingId);
          const count = project.fits(recordingId).find(({ id }) => id === decompositionId)?.componentCount ?? 0;
          if (pipeline.review.of !== fingerprint || component > count)
            throw new InputError(`${basename(path)} has another decomposition by now. Search again.`);
          const others = pipeline.review.decisions.filter((decision) => decision.component !== component);
          const review = { ...pipeline.review, decisions: [...others, { component, rejected, carried, ...stamp }] };
          project.change(
            recordingId,
            { pipeline: { ...pipeline, review }, decompositionId },
            `${rejected ? "Reject" : "Keep"} component ${component} by template`,
          );
        }
      });
      return session.workspace();
    },

    "queue.add": ({ ids, fit, delivery }) => {
      if (!fit && !delivery) throw new InputError("There is nothing to do. Apply the pipeline, export, or both.");
      session.study.queue.add(ids, orderOf(fit, delivery));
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
      const folder = resolve(watch.folder);
      const order = orderOf(watch.fit, watch.fit ? watch.delivery : null);
      const way = order.delivery && relative(folder, order.delivery.folder);
      if (way !== null && !isAbsolute(way) && !/^\.\.([\\/]|$)/.test(way))
        throw new InputError(
          "The exports would be taken in as new recordings. Choose a folder for them outside the watched one.",
        );
      await scans.run("listRecordings", folder);
      return session.study.watch({ folder, quietSeconds: watch.quietSeconds, ...order }).then(status);
    },
  };
}
