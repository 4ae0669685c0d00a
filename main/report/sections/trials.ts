import { counted, TYPE_NAMES } from "../../../common/text/format.ts";
import type { Trial } from "../../../common/model/paradigm.ts";
import { median } from "../../../common/math/statistics.ts";
import type { Findings } from "../findings.ts";
import { type Content, markup } from "../page/markup.ts";
import { figure, inRows, lead, section, table } from "../page/page.ts";
import { PAGE_WIDTH } from "../page/style.ts";
import { abridged, present } from "../page/wording.ts";
import { butterfly, CURVES_SHOWN, sensorTypes } from "./before-after.ts";

const MOST_CONDITION_ROWS = 100;
const MOST_DROPPED_ROWS = 40;

const isKept = ({ dropped }: Trial): boolean => dropped === null;

function medianReactionMs(trials: Trial[]): string {
  const times = trials.filter(isKept).flatMap(({ reactionTime }) => reactionTime ?? []);
  return times.length ? (1000 * median(times)).toFixed(0) : "–";
}

export function trialsSection(findings: Findings, onProgress: () => void): Content {
  const { trials: found, privacy, header } = findings;
  if (!found?.trials.length) return false;
  const { trials, conditions, averages } = found;
  const byCondition = Map.groupBy(trials, ({ condition }) => condition);
  const types = sensorTypes(findings);
  const perRow =
    types.length === 3 || (types.length === 1 && averages.length > 4)
      ? 3
      : Math.min(2, types.length * averages.length || 1);
  const figures = averages.flatMap((average) =>
    types.map((type) => {
      onProgress();
      const name = abridged(privacy.name(average.name), 40);
      const chart = { label: `Average of ${name}, ${TYPE_NAMES[type]}`, width: PAGE_WIDTH / perRow, height: 130 };
      const extent = `${average.count < average.keptCount ? `${average.count} of ` : ""}${counted(average.keptCount, "trial")}`;
      return figure(
        name,
        butterfly(findings, average, found, type, chart),
        present(TYPE_NAMES[type], !header.trials?.averaged && extent).join(", "),
      );
    }),
  );
  const dropped = trials.filter((trial) => !isKept(trial));
  return section(
    "Trials",
    table(
      [
        { title: "Condition", cell: ({ name }) => privacy.name(name) },
        { title: "Found", cell: ({ own }) => own.length, isNumber: true },
        { title: "Dropped", cell: ({ own }) => own.length - own.filter(isKept).length, isNumber: true },
        { title: "Kept", cell: ({ own }) => own.filter(isKept).length, isNumber: true },
        { title: "Median reaction time (ms)", cell: ({ own }) => medianReactionMs(own), isNumber: true },
      ],
      conditions.map((name) => ({ name, own: byCondition.get(name) ?? [] })),
      MOST_CONDITION_ROWS,
    ),
    figures.length > 0 && [
      markup`<h3>Averages</h3>`,
      lead(
        present(
          averages[0].before && "Grey is before cleaning, and blue after.",
          CURVES_SHOWN,
          averages.length < conditions.length && `${averages.length} of the ${conditions.length} conditions are drawn.`,
        ).join(" "),
      ),
      inRows(figures, perRow),
    ],
    dropped.length > 0 && markup`<h3>Dropped trials</h3>`,
    table(
      [
        { title: "Trial", cell: ({ id }) => id, isNumber: true },
        { title: "Time (s)", cell: ({ onset }) => onset.toFixed(2), isNumber: true },
        { title: "Condition", cell: ({ condition }) => privacy.name(condition) },
        { title: "Why", cell: (trial) => trial.dropped },
      ],
      dropped,
      MOST_DROPPED_ROWS,
    ),
  );
}
