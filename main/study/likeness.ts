import { basename } from "node:path";
import { InputError } from "../../common/errors.ts";
import { counted } from "../../common/text/format.ts";
import { columnOf, rowOf } from "../../common/math/matrix.ts";
import type { OnProgress } from "../../common/api/progress.ts";
import type { Likeness, Likenesses } from "../../common/api/queue.ts";
import type { Channel } from "../../common/model/recording.ts";
import { entryFor, isRejected } from "../../common/model/review.ts";
import { correlation } from "../../common/math/statistics.ts";
import { distancesOfMaps } from "../pipeline/review/match.ts";
import type { Project } from "../project/project.ts";

/** With fewer of the template's channels than this share, a high cosine says little. */
const LEAST_SHARED = 0.5;

/** For each other recording of the project, the component of its present decomposition that is most like the template. */
export function findLike(
  project: Project,
  template: { recordingId: number; componentId: number; sensors: Pick<Channel, "name" | "type">[] },
  onProgress: OnProgress,
): Likenesses {
  const own = project.recording(template.recordingId).decompositionId;
  const first = own === null ? undefined : project.decomposition(own);
  if (!first?.components[template.componentId - 1])
    throw new InputError("There is no such component. Choose one under Review.");
  const wanted = columnOf(first.mixing, template.componentId - 1);
  const others = project.recordings().filter(({ id }) => id !== template.recordingId);
  const problems: string[] = [];
  let unfitted = 0;

  const found = others.flatMap(({ id, isSigned }, index): Likeness[] => {
    onProgress({ stage: "Comparing maps", fraction: index / others.length });
    const { path, pipeline, decompositionId } = project.outline(id);
    const name = basename(path);
    if (decompositionId === null) return (unfitted++, []);
    const other = project.decomposition(decompositionId);
    const channels = first.channels.filter((channel) => other.channels.includes(channel));
    if (channels.length < Math.max(3, LEAST_SHARED * first.channels.length)) {
      problems.push(
        `${name} has only ${channels.length} of the template's ${first.channels.length} channels, and was not compared.`,
      );
      return [];
    }
    const distances = rowOf(distancesOfMaps(first, other, template.sensors), template.componentId - 1);
    const [best, next] = [...distances.keys()].sort((a, b) => distances[a] - distances[b]);
    const cosineOf = (column?: number): number => (column === undefined ? 0 : Math.sqrt(1 - distances[column] ** 2));
    const component = other.components[best];
    const column = columnOf(other.mixing, best);
    const map = Float64Array.from(channels, (channel) => column[other.channels.indexOf(channel)]);
    const sign =
      correlation(
        map,
        channels.map((channel) => wanted[first.channels.indexOf(channel)]),
      ) < 0
        ? -1
        : 1;
    return [
      {
        ...{ recordingId: id, name, fingerprint: other.fingerprint, componentId: component.id, isSigned, channels },
        ...{ cosine: cosineOf(best), nextCosine: cosineOf(next), map: map.map((value) => sign * value) },
        label: entryFor(pipeline.review.labels, component.id)?.label ?? component.label,
        rejected: isRejected(component, pipeline.review),
        isDecided: entryFor(pipeline.review.decisions, component.id) !== undefined,
      },
    ];
  });
  if (unfitted) problems.push(`${counted(unfitted, "recording")} without a decomposition could not be compared.`);
  return { found: found.sort((a, b) => b.cosine - a.cosine), problems };
}

/** Rejects or keeps components that `findLike` found for `template`, a component of the recording that is shown. */
export function decideLike(
  project: Project,
  template: number,
  rejected: boolean,
  matches: Pick<Likeness, "recordingId" | "fingerprint" | "componentId">[],
): void {
  const carried = `its template, component ${template} of ${basename(project.recording().path)}`;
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
}
