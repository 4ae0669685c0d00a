// The report on a study. It holds no time of making: the same table gives the same bytes.
import { counted, DISCLAIMER, fileName, LABEL_NAMES, percent } from "../../common/text/format.ts";
import { LABELS } from "../../common/model/labels.ts";
import { REMOVAL_NAMES } from "../../common/model/removals.ts";
import { checkResult, REMOVAL_LEGEND, removalInBrief, STUDY_KINDS } from "../../common/model/study-cleaning.ts";
import {
  CLEANED_UNASKED,
  LEAST_FOR_OUTLIERS,
  OUTLIER_SCORE,
  type StudyFlag,
  studyFlags,
  type StudyRow,
} from "../../common/model/study.ts";
import manifest from "../../package.json" with { type: "json" };
import { type Content, markup } from "../report/page/markup.ts";
import { type Column, facts, lead, pageOf, section, table } from "../report/page/page.ts";
import { capitalised, minuteOf } from "../report/page/wording.ts";
import { studyCharts } from "./report-charts.ts";

export interface Study {
  title: string;
  rows: StudyRow[];
  /** For each row, the path of its own report from this one's folder. */
  links: (string | undefined)[];
  /** Warnings about the study as a whole. */
  notes?: string[];
}

interface Line extends StudyRow {
  number: number;
  flags: StudyFlag[];
  link?: string;
}

function tally(words: (string | null)[]): string {
  const groups = Map.groupBy(
    words.filter((word) => word !== null),
    String,
  );
  return [...groups].map(([word, own]) => `${word} ${own.length}`).join(", ");
}

function nameOf({ name, link }: Line): Content {
  const shown = name.startsWith("sub-") ? fileName(name) : name;
  return link ? markup`<a href="${link.split(/[\\/]/).map(encodeURIComponent).join("/")}">${shown}</a>` : shown;
}

/** A recording that was exported by Unweave 0.1 has a fit, but no check. */
function checkOf({ check, rejected }: Line): string | null {
  return check ? checkResult(check) : rejected && "not checked";
}

function summary(title: string, lines: Line[]): Content {
  const people = new Set(lines.flatMap(({ person }) => person ?? []));
  const seconds = lines.reduce((sum, line) => sum + (line.seconds ?? 0), 0);
  const rejected = LABELS.flatMap((label) => {
    const count = lines.reduce((sum, { rejectedByLabel }) => sum + (rejectedByLabel[label] ?? 0), 0);
    return count ? [`${LABEL_NAMES[label].toLowerCase()} ${count}`] : [];
  });
  const removed = STUDY_KINDS.flatMap((kind) => {
    const count = lines.filter(({ removals }) => removals?.some((one) => one.kind === kind && one.found)).length;
    return count ? [`${kind} in ${counted(count, "recording")}`] : [];
  });
  return [
    markup`<h1>Study report${title && `: ${title}`}</h1><p class="muted">Unweave ${manifest.version}. ${DISCLAIMER}</p>`,
    facts([
      ["Recordings", `${lines.length}${people.size ? `, of ${counted(people.size, "participant")}` : ""}`],
      ["State", tally(lines.map(({ state }) => state))],
      [
        "Data",
        seconds > 0 && (seconds < 3600 ? `${+(seconds / 60).toFixed(1)} min` : `${+(seconds / 3600).toFixed(1)} h`),
      ],
      [
        "Method",
        tally(lines.map(({ method, converged }) => (converged === false ? `${method} (not converged)` : method))),
      ],
      ["Artifacts removed", removed.join(", ") || "none"],
      ["Rejected components", rejected.join(", ") || "none"],
      ["Check of the cleaning", tally(lines.map(checkOf))],
    ]),
  ];
}

/** The recordings that have remarks, with a line for each remark. */
function remarkTable(lines: Line[], title: string, remarksOf: (line: Line) => Content[]): Content {
  return table(
    [
      { title: "No.", cell: ({ number }) => number, isNumber: true },
      { title: "Recording", cell: (line) => markup`<span class="unbroken">${nameOf(line)}</span>` },
      { title, cell: (line) => remarksOf(line).map((remark) => markup`<p>${remark}</p>`) },
    ],
    lines.filter((line) => remarksOf(line).length),
  );
}

function attention(lines: Line[], notes: string[]): Content {
  const remarksOf = ({ failure, state, flags, check, warnings }: Line): Content[] => [
    ...(failure ? [`Failed: ${failure}`] : state === "not fitted" ? ["It has not been processed."] : []),
    ...flags.map(({ column, reason }) => (column === "check" ? markup`<b class="alert">Harm:</b> ${reason}` : reason)),
    ...(check?.doubts ?? []).flatMap(({ code, text }) => (code === "not-checked" ? [text] : [])),
    ...warnings.flatMap(({ code, text }) => (code === CLEANED_UNASKED ? [text] : [])),
  ];
  const noted = lines.filter((line) => remarksOf(line).length);
  const rule =
    lines.filter(({ rejected }) => rejected).length < LEAST_FOR_OUTLIERS
      ? `Outliers are looked for from ${LEAST_FOR_OUTLIERS} recordings on.`
      : `An outlier lies at least ${OUTLIER_SCORE} robust standard deviations from the median. It is a reason to look, not to exclude.`;
  return section(
    "To look at",
    notes.map((note) => markup`<p class="alert">${note}</p>`),
    lead(`${noted.length ? "" : "No recording has failed, shows harm or stands out. "}${rule}`),
    remarkTable(lines, "Why", remarksOf),
  );
}

function leftInData(lines: Line[]): Content {
  const remarksOf = ({ check }: Line): Content[] =>
    (check ? [...check.left, ...check.doubts] : []).flatMap(({ code, text }) => (code === "not-checked" ? [] : [text]));
  return (
    lines.some((line) => remarksOf(line).length) &&
    section(
      "Left in the data",
      lead("Artifacts that the check still finds, and where a removal held back."),
      markup`<div class="muted small">${remarkTable(lines, "What", remarksOf)}</div>`,
    )
  );
}

function recordings(lines: Line[]): Content {
  const measure = (title: string, column: StudyFlag["column"], cell: (line: Line) => Content): Column<Line> => ({
    title,
    isNumber: true,
    cell: (line) =>
      line.flags.some((flag) => flag.column === column) ? markup`<b class="alert">! ${cell(line)}</b>` : cell(line),
  });
  const hasTrials = lines.some(({ trials }) => trials);
  const kinds = STUDY_KINDS.filter((kind) => lines.some(({ removals }) => removals?.some((one) => one.kind === kind)));
  const hasRejected = kinds.length === 0 || lines.some(({ rejected }) => rejected?.length);
  const columns: (Column<Line> | false)[] = [
    { title: "No.", cell: ({ number }) => number, isNumber: true },
    { title: "Recording", cell: nameOf },
    {
      title: "State",
      cell: ({ state, signOff }) =>
        signOff
          ? `Signed off by ${signOff.by}, ${minuteOf(signOff.at)}`
          : markup`<span class="unbroken">${capitalised(state)}</span>`,
    },
    measure(
      "Bad",
      "badChannels",
      ({ badChannels, channelCount }) => badChannels && `${badChannels.length} of ${channelCount}`,
    ),
    hasTrials && measure("Trials", "trials", ({ trials }) => trials && `${trials.kept} of ${trials.total}`),
    ...kinds.map((kind): Column<Line> => ({
      title: REMOVAL_NAMES[kind],
      isNumber: true,
      cell: ({ removals }) => removals && removalInBrief(removals.find((one) => one.kind === kind)),
    })),
    hasRejected &&
      measure(
        "Rejected",
        "rejected",
        ({ rejected, componentCount }) => rejected && `${rejected.length} of ${componentCount}`,
      ),
    measure("Variance", "varianceRemoved", ({ varianceRemoved }) => {
      const shares = Object.entries(varianceRemoved);
      return shares.map(
        ([type, share], at) => markup`${at > 0 && markup`<br>`}${shares.length > 1 && `${type} `}${percent(share)}`,
      );
    }),
    measure("Check", "check", checkOf),
    lines.some(({ converged }) => converged === false) &&
      measure("Converged", "converged", ({ converged }) => converged !== null && (converged ? "yes" : "no")),
  ];
  const legend = [
    '"Bad" is the number of bad channels.',
    hasTrials && '"Trials" are those that are kept.',
    kinds.length > 0 && REMOVAL_LEGEND,
    hasRejected && '"Rejected" are the components that are subtracted whole.',
    '"Variance" is the share that the whole cleaning took. "!" marks harm or an outlier.',
  ];
  const shown = columns.filter((column) => column !== false);
  return section("Recordings", lead(legend.filter(Boolean).join(" ")), table(shown, lines));
}

export function studyReportOf({ title, rows, links, notes = [] }: Study): string {
  const flags = studyFlags(rows);
  const lines = rows.map((row, at): Line => ({ ...row, number: at + 1, flags: flags[at], link: links[at] }));
  return pageOf("Unweave study report", [
    summary(title, lines),
    attention(lines, notes),
    recordings(lines),
    studyCharts(lines),
    leftInData(lines),
  ]);
}
