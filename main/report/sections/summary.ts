// The first page, which can be read alone. Each block has a limit, so that all fit; what is cut is given in full later.
import type { Component } from "../../../common/model/decomposition.ts";
import { counted, DISCLAIMER, inWords, short } from "../../../common/text/format.ts";
import { columnOf } from "../../../common/math/matrix.ts";
import { entryFor, isSuggested } from "../../../common/model/review.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { scalpMap } from "../figures/head.ts";
import { tracesFigure } from "../figures/traces.ts";
import type { Findings } from "../findings.ts";
import type { Fit } from "../fit.ts";
import { type Content, type Markup, markup } from "../page/markup.ts";
import { facts, lead, list, paragraph, section } from "../page/page.ts";
import { PAGE_WIDTH } from "../page/style.ts";
import { abridged, minuteOf, present } from "../page/wording.ts";
import { beforeAfterRow, sensorTypes } from "./before-after.ts";
import { channelCounts, describeBadData, describeDuration, describePreparation } from "./recording.ts";
import { describeRule, verdictOf } from "./verdicts.ts";
import { removalMap, removalText } from "./removals.ts";

/** Characters of small print in a line across the page, on the safe side. */
const LINE_LENGTH = 135;
/** In lines of small print: what the removed components, the warnings and the traces share. */
const SHARED_LINES = 48;
const LEAST_TRACE_LINES = 12;
const MOST_TRACE_LINES = 28;
const MOST_WARNING_LINES = 10;
const LINE_HEIGHT = 12;

interface Block {
  content: Content;
  lines: number;
}

const linesOf = (text: string, length = LINE_LENGTH): number => Math.ceil(text.length / length);

/** How many of the first blocks fit. */
function countFitting(blocks: Block[], lines: number): number {
  const first = blocks.findIndex((block) => (lines -= block.lines) < 0);
  return first < 0 ? blocks.length : first;
}

function joined(blocks: Block[]): Block {
  return { content: blocks.map(({ content }) => content), lines: blocks.reduce((sum, { lines }) => sum + lines, 0) };
}

function recordingFacts({ header, privacy, path, pipeline, prepared, fit, isSimulated }: Findings): Markup {
  const { subject, startTime, samplingRate, sampleCount, segments, trials } = header;
  const person = present(
    subject?.name,
    subject?.id,
    subject?.sex,
    subject?.birthDate && `born ${subject.birthDate}`,
  ).join(", ");
  const parts = trials ? (trials.averaged ? "average" : "trial") : segments.length > 1 && "segment";
  const extent = present(
    header.format,
    describeDuration(sampleCount / samplingRate) + (parts ? ` in ${counted(segments.length, parts)}` : ""),
    `${short(samplingRate, 6)} Hz`,
    pipeline.runs.length && counted(pipeline.runs.length + 1, "run"),
  );
  const identity: [string, string][] = privacy.identifies
    ? [
        ["Patient", person || "not named in the file"],
        [
          "File",
          present(abridged(privacy.fileName(path), 60), startTime && `recorded ${minuteOf(startTime)}`).join(", "),
        ],
      ]
    : [
        ["Patient", isSimulated ? "none: the data are simulated" : "not named in this report"],
        ["Withheld", "names, dates, file names and notes"],
      ];
  const entries: [string, string][] = [
    ...identity,
    ["Recording", extent.join(", ")],
    ["Channels", channelCounts(header.channels).join(", ")],
    ["Preparation", describePreparation(pipeline.prepare)],
    ["Bad data", describeBadData(prepared)],
  ];
  if (fit)
    entries.push([
      "Method",
      `${fit.method?.name ?? (fit.otherRunMethod ? `${fit.otherRunMethod.name} on another run` : "imported decomposition")}, ${counted(fit.decomposition.components.length, "component")}`,
    ]);
  return facts(
    entries.map(([name, text]) => [name, abridged(text, 110)]),
    "two",
  );
}

function removedEntry(component: Component, { decomposition, layouts }: Fit, findings: Findings): Block {
  const { label, decision, evidence, variance, note } = verdictOf(component, findings);
  const length = LINE_LENGTH - 10;
  const [heading, said, why] = [
    abridged(`${label}. ${variance}.`, 2 * length),
    abridged(decision, 2 * length),
    evidence && abridged(`${evidence}.`, 2 * length),
  ];
  const brief = note && abridged(note, 2 * length);
  const map =
    layouts.length > 0 && scalpMap(layouts[0], columnOf(decomposition.mixing, component.id - 1), { size: 38 });
  return {
    content: markup`<div class="entry small">${map}<div><b>Component ${component.id}.</b> ${heading}<br>
      <b>${said}.</b>${present(why, brief).map((text) => markup`<br>${text}`)}</div></div>`,
    lines:
      0.4 +
      Math.max(
        3.2,
        present(`Component 100. ${heading}`, said, why, brief).reduce((sum, text) => sum + linesOf(text, length), 0),
      ),
  };
}

function smallPrint(text: string): Block {
  return { content: markup`<p class="small">${text}</p>`, lines: linesOf(text) + 0.3 };
}

/** A line with a map for each removal that took something, and one line for those that found nothing. */
function removalsBlock(findings: Findings): Block {
  const entries = findings.removals
    .filter(({ found }) => found)
    .map((removal): Block => {
      const text = abridged(removalText(removal, findings), 2 * (LINE_LENGTH - 10));
      return {
        content: markup`<div class="entry small">${removalMap(removal, findings, 24)}<div>${text}</div></div>`,
        lines: 2.5,
      };
    });
  const idle = findings.removals.flatMap(({ kind, found }) => (found ? [] : [kind]));
  return joined([
    ...entries,
    ...(idle.length ? [smallPrint(`Looked for, and nothing removed: ${inWords(idle)}.`)] : []),
  ]);
}

function removedBlock(findings: Findings, lines: number): Block {
  const {
    fit,
    onlyKept,
    pipeline: { review },
  } = findings;
  if (!fit) return smallPrint("Nothing was removed: the recording has not been decomposed.");
  const { components } = fit.decomposition;
  const ids = (some: Component[]): string =>
    nameList(
      some.map(({ id }) => String(id)),
      20,
    );
  const isDecided = ({ id }: Component): boolean => entryFor(review.decisions, id) !== undefined;
  const removed = components.filter(({ id }) => fit.rejected.includes(id));
  const spared = components.filter(
    (component) =>
      isSuggested(component, review) &&
      !removed.includes(component) &&
      !(findings.removals.length && !isDecided(component)),
  );
  const rule = smallPrint(
    present(
      removed.length === 0 && "No component was removed.",
      onlyKept &&
        "The cleaned data hold the kept components alone: all that lies outside the components is removed too.",
      describeRule(fit, findings.pipeline),
      spared.length && `Kept, though removal was suggested: ${ids(spared)}.`,
    ).join(" "),
  );
  // With room for only some, those that take most come first.
  const size = ({ variance }: Component): number => Math.max(...Object.values(variance));
  const largest = removed.toSorted((a, b) => size(b) - size(a));
  const entries = largest.slice(0, 10).map((component) => removedEntry(component, fit, findings));
  if (countFitting(entries, lines - rule.lines) === removed.length) return joined([...entries, rule]);
  const shown = countFitting(entries, lines - rule.lines - 3);
  const rest = removed.filter((component) => largest.indexOf(component) >= shown);
  const groups = Map.groupBy(
    rest,
    (component) =>
      `${entryFor(review.labels, component.id)?.label ?? component.label}, ${isDecided(component) ? "by decision" : "as suggested"}`,
  );
  const others = [...groups].map(([why, own]) => `${ids(own)} (${why})`).join("; ");
  return joined([
    ...entries.slice(0, shown),
    smallPrint(`${abridged(`${rest.length} more, each explained under "Components": ${others}`, 3 * LINE_LENGTH)}.`),
    rule,
  ]);
}

function warningsBlock({ warnings, checkSummary }: Findings): Block & { isWhole: boolean } {
  const items = warnings
    .map((text) => abridged(text, 3 * LINE_LENGTH))
    .map((text) => ({ content: text, lines: linesOf(text) }));
  const fitsAll = countFitting(items, MOST_WARNING_LINES) === items.length;
  const shown = fitsAll ? items : items.slice(0, countFitting(items, MOST_WARNING_LINES - 1));
  const isWhole = fitsAll && warnings.every((text) => text.length <= 3 * LINE_LENGTH);
  const lines = [
    ...shown.map(({ content }) => content),
    ...(isWhole ? [] : [markup`<b>The next page gives all ${warnings.length} in full.</b>`]),
  ];
  return {
    content: markup`<div class="small">${checkSummary && markup`<p><b>${checkSummary}</b></p>`}${list(lines) || (!checkSummary && paragraph("None."))}</div>`,
    lines: joined(shown).lines + (checkSummary ? 2.3 : 1),
    isWhole,
  };
}

function signOffBox({ signOff, pipeline }: Findings): Markup {
  const state = signOff
    ? markup`<b>Signed off</b> by ${signOff.by}, ${minuteOf(signOff.at)}.`
    : markup`<b class="alert">Not signed off.</b> ${pipeline.review.signOff && "The recording's files have changed since the last sign-off."}`;
  return markup`<div class="box"><p>${state}</p><p>${DISCLAIMER}</p></div>`;
}

function comparison(findings: Findings, lines: number): Content {
  const { traces, fit, locked, onlyKept } = findings;
  if (!traces) return [markup`<h2>The data</h2>`, paragraph("There are no good EEG or MEG samples to show.")];
  const isChanged = traces.rows[0].before !== undefined;
  const missing = (["blink", "heartbeat"] as const).filter((kind) => !locked.some((average) => average.kind === kind));
  const caption = present(
    isChanged && "Grey is before cleaning, and blue after. This stretch was chosen for its large change.",
    traces.rows.some(({ unit }) => unit === "V") && "EEG is negative up.",
    fit && !onlyKept && missing.length && `No ${missing.map((kind) => `${kind}s`).join(" or ")} were found.`,
  );
  return markup`<h2>${isChanged ? "Before and after" : "The data"}</h2>
    ${lead(caption.join(" "))}${tracesFigure(traces, { width: PAGE_WIDTH, height: lines * LINE_HEIGHT })}
    ${beforeAfterRow(findings, sensorTypes(findings)[0], 110)}`;
}

export function summaryPage(findings: Findings): Content {
  const { fit, made, version } = findings;
  const warnings = warningsBlock(findings);
  const removals = removalsBlock(findings);
  const removed = joined([
    removals,
    removedBlock(findings, SHARED_LINES - LEAST_TRACE_LINES - warnings.lines - removals.lines),
  ]);
  const isOnlyRemovals = findings.removals.length > 0 && fit?.rejected.length === 0;
  const components = fit && `${fit.rejected.length} of ${counted(fit.decomposition.components.length, "component")}`;
  const count = fit && !isOnlyRemovals && `: ${findings.removals.length ? "artifacts, and " : ""}${components}`;
  return [
    markup`<section class="summary">
      <div class="spread"><h1>Unweave report</h1><p class="muted">Made ${minuteOf(made.toISOString())} with Unweave ${version}</p></div>
      ${recordingFacts(findings)}
      <h2>What was removed${count}</h2>${removed.content}
      ${comparison(findings, Math.min(MOST_TRACE_LINES, SHARED_LINES - warnings.lines - removed.lines))}
      <h2${findings.warnings.length > 0 && markup` class="alert"`}>Warnings</h2>${warnings.content}
      ${signOffBox(findings)}
    </section>\n`,
    !warnings.isWhole && section("All warnings", list(findings.warnings)),
  ];
}
