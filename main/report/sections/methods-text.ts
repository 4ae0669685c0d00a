// The methods paragraph. Each sentence follows from the pipeline, the decomposition or the review.
import type { Component } from "../../../common/model/decomposition.ts";
import { counted, inWords, LABEL_NAMES, short, typeInSentence } from "../../../common/text/format.ts";
import type { Paradigm } from "../../../common/model/paradigm.ts";
import type { ChannelType } from "../../../common/model/recording.ts";
import { entryFor } from "../../../common/model/review.ts";
import { displayUnit, unitOfType } from "../../../common/model/units.ts";
import { KOHL_2013 } from "../../../native-workers/methods/napca/method.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { type Cite, createCitations, REFERENCES } from "../citations.ts";
import type { Findings } from "../findings.ts";
import type { Fit } from "../fit.ts";
import { type Content, markup } from "../page/markup.ts";
import { paragraph, section, together } from "../page/page.ts";
import { present } from "../page/wording.ts";
import { describeFilters } from "../../../common/model/filters.ts";
import { channelCounts, describePreparation } from "./recording.ts";
import { describeThresholds } from "./verdicts.ts";
import { fitsOn } from "../../pipeline/fit/fits-on.ts";
import type { Step } from "../../pipeline/steps.ts";

const ms = (seconds: number): string => short(1000 * seconds, 6);

function stageSentences(steps: Step[], cite: Cite): string[] {
  return steps.flatMap(({ stage, run }) => stage.sentence(run, cite) ?? []);
}

function preparationSentences({ header, pipeline, prepared, version }: Findings, cite: Cite): string[] {
  const channels = channelCounts(header.channels.filter(({ type }) => type !== "stim" && type !== "misc"));
  return present(
    `The data (${present(channels.length > 0 && `channels: ${channels.join(", ")}`, `sampled at ${short(header.samplingRate, 6)} Hz`).join("; ")}) were processed with Unweave ${version}.`,
    pipeline.runs.length && `They were joined from ${pipeline.runs.length + 1} runs.`,
    ...stageSentences(prepared.steps, cite),
  );
}

function paradigmSentences(
  paradigm: Paradigm,
  { tmin, tmax, cut, baseline, detrend, stimulusDelay, keepBest } = paradigm,
): string[] {
  const limits = Object.entries(paradigm.reject).flatMap(([type, limit]) => {
    const { unit, factor } = displayUnit(unitOfType(type as ChannelType)!);
    return limit ? [`${short(limit * factor, 4)} ${unit} in ${typeInSentence(type as ChannelType)}`] : [];
  });
  const steps = present(
    detrend !== "none" && (detrend === "linear" ? "detrended linearly" : "freed of their mean"),
    baseline &&
      `baseline-corrected (${baseline[0] === null ? "start" : `${ms(baseline[0])} ms`} to ${baseline[1] === null ? "end" : `${ms(baseline[1])} ms`})`,
  );
  const filters = describeFilters(paradigm.filters);
  return present(
    `Trials were cut ${cut === "pieces" ? `as consecutive pieces of ${short(tmax - tmin, 6)} s` : `from ${ms(tmin)} to ${ms(tmax)} ms relative to the stimulus`}` +
      (stimulusDelay ? `, allowing for a stimulus delay of ${ms(stimulusDelay)} ms` : "") +
      (filters.length ? `, after further filtering (${filters.join(", ")})` : "") +
      (steps.length ? `, and ${inWords(steps)}.` : "."),
    limits.length &&
      `Trials whose peak-to-peak amplitude before cleaning exceeded ${limits.join(" or ")} were dropped.`,
    keepBest && `Of each condition, at most the ${keepBest} trials with the smallest amplitudes were kept.`,
  );
}

function trialSentences({ pipeline: { paradigm }, trials: found, privacy, header }: Findings): string[] {
  if (!found?.trials.length) return [];
  const kept = found.trials.filter(({ dropped }) => dropped === null);
  const counts = found.conditions.map(
    (name) => `${privacy.name(name)}: ${kept.filter(({ condition }) => condition === name).length}`,
  );
  const noun = header.trials?.averaged ? "average" : "trial";
  return [
    ...(paradigm ? paradigmSentences(paradigm) : []),
    `Of ${counted(found.trials.length, noun)}, ${kept.length} ${kept.length === 1 ? "was" : "were"} kept${counts.length > 1 ? ` (${nameList(counts, 12)})` : ""}.`,
  ];
}

function fitSentences(
  { decomposition, method, otherRunMethod, highpass, pipeline, changed }: Fit,
  { header, privacy }: Findings,
  cite: Cite,
): string[] {
  const { components, parameters, seed, rank, converged, iterations, fitConditions } = decomposition;
  const used = new Set(decomposition.channels);
  const types = channelCounts(header.channels.filter(({ name }) => used.has(name)));
  const channels = `${counted(used.size, "channel")} (${types.length === 1 ? types[0].replace(/^\d+ /, "") : types.join(", ")})`;
  const ending = converged
    ? iterations > 0 && `The fit converged after ${counted(iterations, "iteration")}.`
    : "The fit did not converge.";
  if (!method)
    return present(
      `An existing decomposition of ${channels} into ${counted(components.length, "component")} was ${otherRunMethod ? `taken from another run, where it had been fitted with ${otherRunMethod.name} (${cite(otherRunMethod.citation)})` : "imported from a file"}.`,
      !converged && ending,
    );

  const { emptyRoom, firstStage, reliability } = pipeline.separate;
  const fitOn = fitsOn(pipeline.separate);
  const already = Math.max(
    pipeline.prepare.filters.highpass ?? 0,
    (fitOn === "trials" && pipeline.paradigm?.filters.highpass) || 0,
  );
  const settings = method.parameters.flatMap(({ name, default: usual }) =>
    (parameters[name] ?? usual) === usual ? [] : [`${name} = ${privacy.name(String(parameters[name]))}`],
  );
  if (settings.length < method.parameters.length)
    settings.push(`${settings.length ? "otherwise " : ""}default settings`);
  const data =
    fitOn === "trials"
      ? `the trials${pipeline.separate.fitConditions && fitConditions ? ` of ${inWords(fitConditions.map(privacy.name))}` : ""}`
      : header.trials
        ? "the data"
        : "the continuous data";
  const varied = method.repeats?.filter((way) => reliability?.vary === "both" || reliability?.vary === way) ?? [];
  return present(
    `The data of ${channels} had rank ${rank} and were decomposed into ${counted(components.length, "component")} with ${method.name} (${[cite(method.citation), ...settings, ...present((method.repeats?.includes("starts") || reliability !== null) && `seed ${seed}`)].join("; ")}).`,
    firstStage === "napca" &&
      method.needs !== "trials" &&
      `They were first reduced to their evoked subspace by noise-adjusted PCA (${cite(KOHL_2013)}).`,
    `The decomposition was fitted on ${data}${highpass > already ? `, high-passed at ${highpass} Hz for the fit only` : ""}.`,
    changed === "preparation" &&
      `It was fitted before the preparation or the choice of data described above was final (preparation at the time of the fit: ${describePreparation(pipeline.prepare)}).`,
    changed === "files" && "It was fitted on an earlier version of the recording's files.",
    emptyRoom && "The sensor noise was taken from an empty-room recording.",
    ending,
    reliability &&
      components.some(({ stability }) => stability !== undefined) &&
      `The stability of the components was estimated from ${reliability.runs} runs with ${inWords(varied.map((way) => (way === "starts" ? "different starting points" : "resampled data")))} (${cite(REFERENCES.icasso)}).`,
  );
}

function reviewSentences({ decomposition, rejected, method }: Fit, { pipeline, onlyKept }: Findings): string[] {
  const { review } = pipeline;
  const { components, head } = decomposition;
  const removed = components.filter(({ id }) => rejected.includes(id));
  const undecided = removed.filter(({ id }) => !entryFor(review.decisions, id));
  const labelOf = (component: Component): string =>
    LABEL_NAMES[entryFor(review.labels, component.id)?.label ?? component.label].toLowerCase();
  const kinds = [...Map.groupBy(removed, labelOf)].map(([label, { length }]) => `${label}: ${length}`);
  const how = present(
    undecided.length &&
      (!method && undecided[0].isExempt
        ? `${undecided.length} as marked where the decomposition came from`
        : `${undecided.length} automatically (least confidence of the label: ${describeThresholds(pipeline)})`),
    removed.length - undecided.length && `${removed.length - undecided.length} by our own decision`,
  );
  const relabelled = components.filter(({ id }) => entryFor(review.labels, id)).length;
  return present(
    head && "sphere" in head && "An equivalent dipole was fitted to each component's map in a spherical head model.",
    `Components were labelled by Unweave's rules${relabelled ? `, and ${relabelled} by a reviewer` : ""}.`,
    removed.length
      ? `We rejected ${counted(removed.length, "component")} (${kinds.join(", ")}): ${inWords(how)}.`
      : "No component was rejected.",
    onlyKept
      ? "The data were rebuilt from the kept components alone."
      : removed.length && "The back-projection of the rejected components was subtracted from the data.",
  );
}

function methodsText(findings: Findings): { text: string; references: string[] } {
  const { fit, steps } = findings;
  const { cite, references } = createCitations();
  const sentences = [
    ...preparationSentences(findings, cite),
    ...trialSentences(findings),
    ...(fit ? fitSentences(fit, findings, cite) : []),
    ...stageSentences(steps.afterFit, cite),
    ...(fit ? reviewSentences(fit, findings) : []),
    ...stageSentences(steps.last, cite),
  ];
  return { text: sentences.join(" "), references: references() };
}

export function methodsSection(findings: Findings): Content {
  const { text, references } = methodsText(findings);
  return together(
    section(
      "Methods",
      paragraph(text),
      references.length > 0 &&
        markup`<h3>References</h3><ul class="references">${references.map((entry) => markup`<li>${entry}</li>`)}</ul>`,
    ),
  );
}
