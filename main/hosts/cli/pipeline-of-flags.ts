import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { editionOf } from "../../../common/model/edition.ts";
import { UsageError } from "../../../common/errors.ts";
import { resolveParameters } from "../../../common/model/methods.ts";
import { paradigmSchema } from "../../../common/model/paradigm.ts";
import { defaultPipeline, type Pipeline, pipelineSchema } from "../../../common/model/pipeline.ts";
import { validate } from "../../../common/validate.ts";
import { findMethod } from "../../../native-workers/methods/table.ts";
import { readJsonFile } from "../../io/json-file.ts";
import { mapPaths, readPipelineFile } from "../../pipeline/pipeline-file.ts";
import { paradigmTemplates } from "../../pipeline/trials/templates.ts";
import type { Flags } from "./options.ts";
import { withStageFlags } from "./stage-flags.ts";
import { REMOVAL_KINDS, type RemovalKind } from "../../../common/model/removals.ts";
import { withWayOfRemoving } from "../../../common/model/review.ts";

/** `base` with those of the changes that were given. */
function override(base: object | undefined, changes: Record<string, unknown>): Record<string, unknown> {
  return { ...base, ...Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined)) };
}

function readingOf({ reading }: Pipeline, flags: Flags): unknown {
  const { rate: samplingRate, unit, delimiter, decimal, timeColumn, eventColumn, electrodes, stream } = flags;
  const corrections = [
    ...(reading.corrections ?? []),
    ...(flags.channelType ?? []).map(([channel, type]) => ({ channel, type: type.toLowerCase() })),
    ...(flags.channelUnit ?? []).map(([channel, unit]) => ({ channel, unit })),
    ...(flags.rename ?? []).map(([channel, name]) => ({ channel, name })),
  ];
  const text = override(reading.text, { samplingRate, unit, delimiter, decimal, timeColumn, eventColumn });
  return override(reading, {
    electrodes,
    stream,
    corrections: corrections.length ? corrections : undefined,
    text: Object.keys(text).length ? text : undefined,
  });
}

function runsOf({ runs, condition }: Pipeline, { join, conditions }: Flags): Pick<Pipeline, "runs" | "condition"> {
  const all = join?.map((path) => ({ path, condition: "" })) ?? runs;
  if (!conditions) return { runs: all, condition };
  if (all.length === 0 || conditions.length !== all.length + 1) {
    throw new UsageError(
      `--conditions names ${conditions.length} for ${all.length + 1} runs. Give one for the file, and one for each --join.`,
    );
  }
  return { condition: conditions[0], runs: all.map(({ path }, index) => ({ path, condition: conditions[index + 1] })) };
}

function paradigmOf(pipeline: Pipeline, { paradigm: name, event, tmin, tmax, baseline, response }: Flags): unknown {
  const template = name && !existsSync(name) ? paradigmTemplates.get(name) : undefined;
  const named = template ?? (name ? readJsonFile(name, paradigmSchema, "paradigm") : pipeline.paradigm);
  const base =
    named ??
    (event && {
      name: "Trials",
      tmin: -0.2,
      tmax: 0.5,
      baseline: (tmin ?? -0.2) < 0 ? [null, (tmax ?? 0) < 0 ? null : 0] : null,
    });
  if (!base) {
    if ([tmin, tmax, baseline, response].every((flag) => flag === undefined)) return null;
    throw new UsageError(
      "--tmin, --tmax, --baseline and --response describe trials. Say which with --event or --paradigm.",
    );
  }
  return override(base, {
    conditions: event?.map((label) => ({ name: label, events: [label] })),
    tmin,
    tmax,
    baseline: baseline === "none" ? null : baseline,
    response: response && { ...named?.response, events: response },
  });
}

function separationOf(base: Pipeline, flags: Flags): unknown {
  const { separate } = base;
  const { components, seed, channels, fitHighpass, weights } = flags;
  if (weights && [flags.method, components, flags.set, seed, channels].some((flag) => flag !== undefined)) {
    throw new UsageError(
      "--weights takes the place of a fit, so --method, --components, --set, --seed and --channels do not go with it.",
    );
  }
  const method = findMethod(flags.method ?? separate.method);
  const given = { ...(method.id === separate.method && separate.parameters), ...Object.fromEntries(flags.set ?? []) };
  if (flags.fitConditions && flags.fitOn === "continuous")
    throw new UsageError("--fit-conditions chooses among trials, so it does not go with --fit-on continuous.");
  const fitOn =
    flags.fitOn ??
    (flags.event || flags.paradigm || flags.fitConditions || method.needs === "trials" ? "trials" : undefined);
  return override(separate, {
    ...{ method: method.id, parameters: resolveParameters(method, given), components, seed, fitHighpass, fitOn },
    channels: channels?.flatMap((type) => (type.toLowerCase() === "meg" ? ["mag", "grad"] : [type.toLowerCase()])),
    emptyRoom: flags.emptyRoom,
    firstStage: flags.firstStage,
    // --reject unbinds the review, and its numbers still mean the components of the pipeline's fit.
    edition: flags.edition ?? (flags.reject && editionOf(base) > 1 ? editionOf(base) : undefined),
    fitConditions: flags.fitConditions,
    reliability:
      (flags.reliability ?? flags.vary) &&
      override(separate.reliability ?? { runs: 10 }, { runs: flags.reliability, vary: flags.vary }),
    weights: flags.method ? null : weights,
  });
}

function removalKinds(words: string[]): RemovalKind[] {
  const given = words.map((word) => word.toLowerCase());
  const kinds = REMOVAL_KINDS.filter((kind) => given.includes(kind));
  if (String(given) === "none" || (given.length > 0 && kinds.length === new Set(given).size)) return kinds;
  throw new UsageError(`--remove takes none, or some of ${REMOVAL_KINDS.join(", ")}, not "${words.join(",")}".`);
}

function reviewOf({ review }: Pipeline, { reject, threshold, keep }: Flags): Record<string, unknown> {
  const given = threshold?.map(([label, value]) => [label, value === "never" ? null : Number(value || NaN)]);
  const thresholds = given ? { ...review.thresholds, ...Object.fromEntries(given) } : review.thresholds;
  // Like numbers after --reject, --keep names components and asks for nothing else.
  const { remove, ...others } = review;
  const removals = keep ? {} : override({}, { remove });
  if (!reject) return override(others, { thresholds, ...removals });
  const ids = reject.filter((word) => word !== "auto" && !(word === "none" && reject.length === 1));
  if (reject.length === 0 || !ids.every((id) => /^[1-9]\d*$/.test(id))) {
    throw new UsageError(
      `--reject takes auto, none, or component numbers from 1 such as 1,4, not "${reject.join(",")}".`,
    );
  }
  return {
    ...(thresholds && { thresholds }),
    // Numbers alone, or none, ask for those components and for nothing else.
    ...(reject.includes("auto") && override(removals, { removal: review.removal })),
    automatic: reject.includes("auto"),
    decisions: ids.map((id) => ({ component: Number(id), rejected: true })),
  };
}

/** The pipeline file, or the defaults, with the flags on top. */
export function pipelineOfFlags(
  flags: Flags,
  base = flags.pipeline ? readPipelineFile(flags.pipeline) : defaultPipeline(),
): Pipeline {
  const triggers = {
    channel: flags.triggerChannel,
    mask: flags.triggerMask,
    settleSamples: flags.triggerSettle,
    threshold: flags.triggerThreshold,
  };
  const pipeline = {
    ...withStageFlags(base, flags),
    ...runsOf(base, flags),
    reading: readingOf(base, flags),
    events: override(base.events, { triggers: override(base.events.triggers, triggers), file: flags.events }),
    paradigm: paradigmOf(base, flags),
    separate: separationOf(base, flags),
    review: reviewOf(base, flags),
  };
  const checked = validate(pipelineSchema, pipeline, "An option", UsageError);
  const way = { remove: flags.remove && removalKinds(flags.remove), removal: flags.removal };
  return mapPaths({ ...checked, review: withWayOfRemoving(checked.review, way) }, (path) => resolve(path));
}
