// A project keeps the pipeline that the study asked for as a state of its own. What differs from it is a person's work.
import { type Pipeline, pipelineSchema } from "../../common/model/pipeline.ts";
import { boundReview, withoutSignOff } from "../../common/model/review.ts";
import { differences } from "../project/history.ts";
import type { Project } from "../project/project.ts";
import { isUpstreamOther } from "../pipeline/keys.ts";

const unbound = (pipeline: Pipeline): Pipeline => ({ ...pipeline, review: boundReview(pipeline.review, "") });

/** The fields in which two pipelines differ, such as "prepare.filters.lowpass". */
export function changedFields(before: Pipeline, after: Pipeline): string[] {
  return differences(unbound(before), unbound(after)).map(({ field }) => field);
}

/** A sign-off counts even if the files have changed since. */
export function isReviewed(project: Project, id: number): boolean {
  return changedFields(project.studyPipeline(id), project.savedPipeline(id)).length > 0;
}

/** The study's changes on top of a person's, whose bad channels, spans and notes so outlive a new filter. */
export function rebased(present: Pipeline, before: Pipeline, after: Pipeline): Pipeline {
  const result = structuredClone({ ...present, review: withoutSignOff(present.review) });
  const changes = differences(unbound(before), unbound(after));
  // A method and its parameters go together.
  if (changes.some(({ field }) => field.startsWith("separate."))) result.separate = after.separate;
  for (const { field, after: value } of changes.filter(({ field }) => !field.startsWith("separate."))) {
    const keys = field.split(".");
    let [own, asked] = [result, after] as unknown as Record<string, unknown>[];
    while (keys.length > 1 && own[keys[0]]) {
      const key = keys.shift()!;
      [own, asked] = [own[key], asked[key]] as Record<string, unknown>[];
    }
    own[keys[0]] = keys.length > 1 ? asked[keys[0]] : value;
  }
  // Empty thresholds belong to a review that is bound to a fit.
  if (result.review.of === null && Object.keys(result.review.thresholds ?? {}).length === 0)
    delete result.review.thresholds;
  return pipelineSchema.parse(result);
}

export function needsNewFit(fitted: Pipeline, wanted: Pipeline): boolean {
  return isUpstreamOther(fitted, wanted) || differences(fitted.separate, wanted.separate).length > 0;
}
