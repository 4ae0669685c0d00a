// The charts of the study report: one figure of each recording, against its number.
import { extremes, median } from "../../common/math/statistics.ts";
import { CHANNEL_TYPES } from "../../common/model/recording.ts";
import { REMOVAL_NAMES } from "../../common/model/removals.ts";
import { largestShare, STUDY_KINDS } from "../../common/model/study-cleaning.ts";
import type { StudyFlag, StudyRow } from "../../common/model/study.ts";
import { TYPE_NAMES } from "../../common/text/format.ts";
import { lineChart } from "../report/figures/line-chart.ts";
import { COLOURS } from "../report/figures/svg.ts";
import type { Content } from "../report/page/markup.ts";
import { figure, inRows, lead, section } from "../report/page/page.ts";
import { PAGE_WIDTH } from "../report/page/style.ts";

type Line = StudyRow & { number: number; flags: StudyFlag[] };

interface Plot {
  title: string;
  unit: string;
  of(line: Line): number | undefined;
  /** The flags that colour a recording's dot. */
  column?: StudyFlag["column"];
}

const SHARE = "Share (%)";

const PLOTS: Plot[] = [
  ...CHANNEL_TYPES.map((type): Plot => ({
    title: `Variance removed in all, ${TYPE_NAMES[type]}`,
    unit: SHARE,
    column: "varianceRemoved",
    of: ({ varianceRemoved: { [type]: share } }) => share && 100 * share,
  })),
  ...STUDY_KINDS.map((kind): Plot => ({
    title: `${REMOVAL_NAMES[kind]}: variance removed`,
    unit: SHARE,
    of({ removals }) {
      const removal = removals?.find((one) => one.kind === kind);
      return removal && 100 * largestShare(removal);
    },
  })),
  { title: "Components rejected", unit: "Components", column: "rejected", of: ({ rejected }) => rejected?.length },
  { title: "Bad channels", unit: "Channels", column: "badChannels", of: ({ badChannels }) => badChannels?.length },
  { title: "Trials kept", unit: "Trials", column: "trials", of: ({ trials }) => trials?.kept },
];

export function studyCharts(lines: Line[]): Content {
  const figures = PLOTS.flatMap(({ title, unit, of, column }) => {
    const known = lines.filter((line) => of(line) !== undefined);
    const values = known.map((line) => of(line)!);
    if (known.length < 2 || !values.some(Boolean)) return [];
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
        isWhole: unit !== SHARE,
      },
    });
    return [figure(title, chart, `Median ${+median(values).toFixed(1)}${unit === SHARE ? "%" : ""}.`)];
  });
  return (
    figures.length > 0 &&
    section(
      "Across the study",
      lead("The line is the median, and outliers are orange. A figure that is 0 in every recording has no chart."),
      inRows(figures, 2),
    )
  );
}
