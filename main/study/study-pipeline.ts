// A project keeps the pipeline that a study applied to a recording as a state of its own. Whatever differs from that in
// the present pipeline is a person's work.
import { resolveParameters } from "../../common/model/methods.ts";
import { type Pipeline, pipelineSchema } from "../../common/model/pipeline.ts";
import { boundReview, withoutSignOff } from "../../common/model/review.ts";
import { findMethod } from "../../native-workers/methods/table.ts";
import { isUpstreamOther } from "../pipeline/keys.ts";
import { differences } from "../project/history.ts";
import type { Project, StoredFit } from "../project/project.ts";

/** The same choices in one form, whichever fit the review is bound to and whichever version's rules it was made under. */
function unbound(pipeline: Pipeline): Pipeline {
  return { ...pipeline, stages: pipeline.stages ?? {}, review: boundReview(pipeline.review, "") };
}

/** The fields in which two pipelines differ, such as "prepare.filters.lowpass". */
export function changedFields(before: Pipeline, after: Pipeline): string[] {
  return differences(unbound(before), unbound(after)).map(({ field }) => field);
}

/** Whether a person has changed anything. A sign-off counts even if the files have changed since. */
export function isReviewed(project: Project, id: number): boolean {
  return changedFields(project.studyPipeline(id), project.savedPipeline(id)).length > 0;
}

/** Applies the study's changes from `before` to `after` to the present pipeline. A person's bad channels, spans and notes stay. */
export function rebased(present: Pipeline, before: Pipeline, after: Pipeline): Pipeline {
  const result = structuredClone({ ...present, review: withoutSignOff(present.review) });
  const changes = differences(unbound(before), unbound(after));
  // A method and its parameters go together.
  if (changes.some(({ field }) => field.startsWith("separate."))) result.separate = after.separate;
  for (const { field, after: value } of changes.filter(({ field }) => !field.startsWith("separate."))) {
    const keys = field.split(".");
    let [own, study] = [result, after] as unknown as Record<string, unknown>[];
    while (keys.length > 1 && own[keys[0]]) {
      const key = keys.shift()!;
      [own, study] = [own[key], study[key]] as Record<string, unknown>[];
    }
    own[keys[0]] = keys.length > 1 ? study[keys[0]] : value;
    if (own[keys[0]] === undefined) delete own[keys[0]];
  }
  // Empty thresholds belong to a review that is bound to a fit.
  if (result.review.of === null && Object.keys(result.review.thresholds ?? {}).length === 0)
    delete result.review.thresholds;
  if (Object.keys(result.stages ?? {}).length === 0) delete result.stages;
  return pipelineSchema.parse(result);
}

/** The recording's present decomposition if `wanted` would give that one again. Otherwise it needs a new fit. */
export function reusableFit(project: Project, id: number, wanted: Pipeline): StoredFit | undefined {
  const { decompositionId, contentVersion } = project.recording(id);
  const fit = project.fits(id).find((each) => each.id === decompositionId);
  if (!fit || fit.contentVersion !== contentVersion || isUpstreamOther(fit.pipeline, wanted)) return undefined;
  // A parameter that is left out and one that is set to its default give the same fit.
  const settingsOf = ({ separate }: Pipeline): Pipeline["separate"] => ({
    ...separate,
    parameters: resolveParameters(findMethod(separate.method), separate.parameters),
  });
  return differences(settingsOf(fit.pipeline), settingsOf(wanted)).length ? undefined : fit;
}
