import { aboutMean, axesOf, frequencyAxis, signedRange } from "../../../common/model/details/cospectra-plots.ts";
import { type CospectraDetails, signatureAlong, type SsdDetails } from "../../../common/model/details/second-order.ts";
import { counted, short } from "../../../common/text/format.ts";
import { extremes } from "../../../common/math/statistics.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { heatmap } from "../figures/heatmap.ts";
import type { Content } from "../page/markup.ts";
import { facts, figure } from "../page/page.ts";
import { PAGE_WIDTH } from "../page/style.ts";
import { abridged, present } from "../page/wording.ts";
import { byComponent, componentImage, type MethodFindings } from "./figures.ts";

function weightsFigure(details: CospectraDetails): Content {
  const { edgesHz, conditions, intervals, seconds, weights } = details;
  const bands = edgesHz.length - 1;
  const names = seconds.map(
    (_, cell) =>
      present(
        abridged(conditions[Math.floor(cell / intervals)] ?? "", 10),
        intervals > 1 && String((cell % intervals) + 1),
      ).join(" ") || "All data",
  );
  const picture = heatmap({
    ...{ label: "Weights of the cospectra", width: PAGE_WIDTH, height: Math.min(240, 60 + 12 * names.length) },
    rows: seconds.map((_, cell) => weights.subarray(cell * bands, (cell + 1) * bands)),
    x: frequencyAxis(details),
    y: { title: intervals > 1 ? "Interval" : "", span: names },
    ...{ scale: "size", range: [0, extremes(weights)[1]], unit: "Weight" },
  });
  return figure("Weights.", picture, "Each cell is a cospectrum. The greater its weight, the more it counts.");
}

export function cospectraFigures({ decomposition, privacy }: MethodFindings): Content {
  const stored = decomposition.details as CospectraDetails;
  const details = { ...stored, conditions: stored.conditions.map(privacy.name) };
  const { edgesHz, conditions, intervals, weights, powers, twins } = details;
  const extent = present(
    `${counted(edgesHz.length - 1, "band")} from ${short(edgesHz[0])} to ${short(edgesHz.at(-1)!)} Hz`,
    intervals > 1 && counted(intervals, "interval"),
    conditions.length && counted(conditions.length, "condition"),
  );
  const alike = twins.flatMap((own, k) => (own.length ? [String(k + 1)] : []));
  return [
    facts([
      ["Diagonalised", `${extent.join(" × ")}: ${weights.length} cospectra`],
      [
        "May still be mixed",
        alike.length > 0 && `components ${nameList(alike, 40)}, each of which has nearly the signature of another`,
      ],
    ]),
    "weighting" in decomposition.parameters && weightsFigure(details),
    axesOf(details).map((axis) => {
      const rows = powers.map((_, k) => aboutMean(signatureAlong(details, k, axis.dimension)));
      const explanation = "Each component's power about its own mean. Components separate where their rows differ.";
      return componentImage(`Signatures by ${axis.dimension}`, explanation, rows, axis, {
        scale: "signed",
        range: signedRange(rows),
        unit: "dB",
      });
    }),
  ];
}

export function ssdFigures({ decomposition }: MethodFindings): Content {
  const { lowHz, highHz, against, ratios, chanceRatio } = decomposition.details as SsdDetails;
  return byComponent(
    `How far ${lowHz} to ${highHz} Hz stands out`,
    `Power density in the band over that ${against === "flanks" ? "in its flanks" : "of all frequencies"}.`,
    ratios,
    { title: "Power ratio", isLog: ratios.every((ratio) => ratio > 0) },
    chanceRatio ? ["Chance", chanceRatio] : undefined,
  );
}
