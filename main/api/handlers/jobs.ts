import { resolve } from "node:path";
import type { jobRoutes } from "../../../common/api/job-routes.ts";
import type { JobStatus } from "../../../common/api/workspace.ts";
import { InputError } from "../../../common/errors.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import { freshReview } from "../../../common/model/review.ts";
import { toFailure } from "../../engine/failure.ts";
import type { ReviewedFit } from "../../pipeline/review/apply.ts";
import { recordExport, withFitted } from "../../project/history.ts";
import type { Project } from "../../project/project.ts";
import { reviewedFitOf } from "../../project/reviewed-fit.ts";
import type { FitResult } from "../../workflows/fit.ts";
import { storedFitInput, storeRelabelled } from "../../workflows/label-again.ts";
import type { Session } from "../session.ts";
import type { HandlersOf } from "./handler.ts";

/** The weights that the shown pipeline names, unless the shown decomposition already came from them. */
function unappliedWeights(project: Project): string | null {
  const { id, pipeline, decompositionId } = project.recording();
  const shown = project.fits(id).find((fit) => fit.id === decompositionId);
  const { weights } = pipeline.separate;
  return weights === shown?.pipeline.separate.weights ? null : weights;
}

export function jobHandlers(session: Session): HandlersOf<typeof jobRoutes> {
  const { jobs } = session;

  /** A fit that could not be saved, as on a full disk. Asking for the same one again saves it without fitting. */
  let unsaved: { key: string; result: FitResult } | undefined;

  function startFit(weights: string | null, otherRun?: ReviewedFit): JobStatus {
    const { project } = session;
    project.checkWritable();
    const { id, path, pipeline: chosen } = project.recording();
    const pipeline: Pipeline = {
      ...chosen,
      separate: { ...chosen.separate, weights },
      review: freshReview(chosen.review),
    };
    const input = { path, pipeline, decomposition: null };
    return jobs.start("decompose", async (engine, warn) => {
      const { signature } = await engine.run("recording", input);
      await session.lookAtFiles(id);
      const key = JSON.stringify([input, signature, otherRun?.decomposition.fingerprint, otherRun?.review]);
      if (unsaved?.key !== key)
        unsaved = { key, result: await engine.run("fit", input, { dipoles: true, measures: true, otherRun }) };
      const { result } = unsaved;
      project.addDecomposition(id, result.decomposition, result.pipeline, result.signature);
      unsaved = undefined;
      warn(result.warnings);
    });
  }

  return {
    "job.decompose": ({ weights = unappliedWeights(session.project) }) => startFit(weights && resolve(weights)),
    "job.apply": ({ recordingId, decompositionId }) =>
      startFit(null, reviewedFitOf(session.project, recordingId, decompositionId)),
    "job.labelAgain": () => {
      const { project } = session;
      project.checkWritable();
      const { id } = project.recording();
      const input = storedFitInput(project, id);
      return jobs.start("decompose", async (engine, warn) => {
        const result = await engine.run("labelAgain", input);
        if (JSON.stringify(storedFitInput(project, id).pipeline) !== JSON.stringify(input.pipeline))
          throw new InputError("The review was changed while the components were being labelled. Label them again.");
        storeRelabelled(project, id, result);
        warn(result.warnings);
      });
    },
    "job.export": ({ path, options: chosen, force }) => {
      const { project } = session;
      const input = session.input(true);
      const state = project.recording();
      const options = withFitted(project, state.id, state.decompositionId, chosen);
      return jobs.start("export", async (engine, warn) => {
        await session.lookAtFiles(state.id);
        const { contentVersion } = project.recording(state.id);
        const request = { out: resolve(path), options, force, isRecorded: true };
        const { pipeline, warnings, record, ...exported } = await engine.run("export", input, request);
        try {
          if (record?.files.length) recordExport(project, state.id, { ...state, pipeline, contentVersion }, record);
        } catch (error) {
          const text = `The export is not recorded in the project. ${toFailure(error).message}`;
          exported.losses.push(text);
          warnings.push({ code: "not-recorded", text });
        }
        warn(warnings);
        return exported;
      });
    },
    "job.status": jobs.status,
    "job.cancel": () => jobs.cancel().then(() => null),
  };
}
