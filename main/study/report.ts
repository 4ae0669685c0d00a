// The report on a study. It holds no time of making: the same table gives the same bytes.
import { counted, DISCLAIMER, fileName, LABEL_NAMES, percent, TYPE_NAMES } from "../../common/text/format.ts";
import { LABELS } from "../../common/model/labels.ts";
import { CHANNEL_TYPES } from "../../common/model/recording.ts";
import { extremes, median } from "../../common/math/statistics.ts";
import {
  CLEANED_UNASKED,
  LEAST_FOR_OUTLIERS,
  OUTLIER_SCORE,
  type StudyFlag,
  studyFlags,
  type StudyRow,
} from "../../common/model/study.ts";
import manifest from "../../package.json" with { type: "json" };
import { lineChart } from "../report/figures/line-chart.ts";
import { COLOURS } from "../report/figures/svg.ts";
import { type Content, markup } from "../report/page/markup.ts";
import { type Column, facts, figure, inRows, lead, pageOf, section, table } from "../report/page/page.ts";
import { PAGE_WIDTH } from "../report/page/style.ts";
import { capitalised, minuteOf } from "../report/page/wording.ts";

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

function summary(title: string, lines: Line[]): Content {
  const people = new Set(lines.flatMap(({ person }) => person ?? []));
  const seconds = lines.reduce((sum, line) => sum + (line.seconds ?? 0), 0);
  const rejected = LABELS.flatMap((label) => {
    const count = lines.reduce((sum, { rejectedByLabel }) => sum + (rejectedByLabel[label] ?? 0), 0);
    return count ? [`${LABEL_NAMES[label].toLowerCase()} ${count}`] : [];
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
      ["Method", tally(lines.map(({ method }) => method))],
      ["Rejected components", rejected.join(", ") || "none"],
    ]),
  ];
}

function attention(lines: Line[], notes: string[]): Content {
  const remarksOf = ({ failure, state, flags, warnings }: Line): string[] => [
    ...(failure ? [`Failed: ${failure}`] : state === "not fitted" ? ["It has not been processed."] : []),
    ...flags.map(({ reason }) => reason),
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
    lead(`${noted.length ? "" : "No recording has failed or stands out. "}${rule}`),
    table(
      [
        { title: "No.", cell: ({ number }) => number, isNumber: true },
        { title: "Recording", cell: (line) => markup`<span class="unbroken">${nameOf(line)}</span>` },
        { title: "Why", cell: (line) => remarksOf(line).join(" ") },
      ],
      noted,
    ),
  );
}

function charts(lines: Line[]): Content {
  type Plot = [title: string, column: StudyFlag["column"], of: (line: Line) => number | undefined, unit: string];
  const plots: Plot[] = [
    ["Bad channels", "badChannels", ({ badChannels }) => badChannels?.length, "Channels"],
    ["Trials kept", "trials", ({ trials }) => trials?.kept, "Trials"],
    ["Components rejected", "rejected", ({ rejected }) => rejected?.length, "Components"],
    ...CHANNEL_TYPES.map((type): Plot => [
      `Variance removed, ${TYPE_NAMES[type]}`,
      "varianceRemoved",
      ({ varianceRemoved: { [type]: share } }) => share && 100 * share,
      "Share (%)",
    ]),
  ];
  const figures = plots.flatMap(([title, column, of, unit]) => {
    const known = lines.filter((line) => of(line) !== undefined);
    if (known.length < 2) return [];
    const values = known.map((line) => of(line)!);
    const dots = (isFlagged: boolean, colour: string): Parameters<typeof lineChart>[0]["lines"][number] => {
      const own = known.filter(({ flags }) => flags.some((flag) => flag.column === column) === isFlagged);
      return { x: own.map(({ number }) => number), y: own.map((line) => of(line)!), colour, look: "dots" };
    };
    const [least, greatest] = extremes(values);
    const ends = [0.5, lines.length + 0.5];
    const chart = lineChart({
      ...{ label: `${title} in each recording`, width: PAGE_WIDTH / 2, height: 130 },
      lines: [
        { x: ends, y: ends.map(() => median(values)), colour: COLOURS.before, look: "thin" },
        dots(false, COLOURS.after),
        dots(true, COLOURS.removed),
      ],
      x: { title: "Recording (No.)", min: ends[0], max: ends[1], isWhole: true },
      y: {
        title: unit,
        min: Math.min(0, least),
        max: Math.max(1, 1.1 * greatest),
        isWhole: column !== "varianceRemoved",
      },
    });
    return [figure(title, chart, `Median ${+median(values).toFixed(1)}.`)];
  });
  return (
    figures.length > 0 &&
    section("Across the study", lead("The line is the median, and outliers are orange."), inRows(figures, 2))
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
  const columns: Column<Line>[] = [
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
    ...(hasTrials ? [measure("Trials", "trials", ({ trials }) => trials && `${trials.kept} of ${trials.total}`)] : []),
    measure(
      "Rejected",
      "rejected",
      ({ rejected, componentCount }) => rejected && `${rejected.length} of ${componentCount}`,
    ),
    measure("Variance", "varianceRemoved", ({ varianceRemoved }) => {
      const shares = Object.entries(varianceRemoved);
      return shares.map(([type, share]) => markup`<div>${shares.length > 1 && `${type} `}${percent(share)}</div>`);
    }),
    measure("Converged", "converged", ({ converged }) => converged !== null && (converged ? "yes" : "no")),
  ];
  const legend = `Bad channels, ${hasTrials ? "trials kept, " : ""}rejected components, and their shares of the fitted data's variance added up. "!" marks an outlier.`;
  return section("Recordings", lead(legend), table(columns, lines));
}

export function studyReportOf({ title, rows, links, notes = [] }: Study): string {
  const flags = studyFlags(rows);
  const lines = rows.map((row, at): Line => ({ ...row, number: at + 1, flags: flags[at], link: links[at] }));
  return pageOf("Unweave study report", [
    summary(title, lines),
    attention(lines, notes),
    charts(lines),
    recordings(lines),
  ]);
}
