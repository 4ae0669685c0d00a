import {
  bandShares,
  describeRanges,
  KURTOSIS_EDGES,
  kurtosisHistogram,
  turnedMap,
} from "../../../common/model/details/complex-infomax-plots.ts";
import type {
  ComplexInfomaxDetails,
  Residuals,
  TrialImage,
  TrialImages,
} from "../../../common/model/details/complex-infomax.ts";
import { percent, short, TYPE_NAMES } from "../../../common/text/format.ts";
import { toRows } from "../../../common/math/matrix.ts";
import type { HeatAxis } from "../../../common/plot/plot-geometry.ts";
import { extremes, median } from "../../../common/math/statistics.ts";
import { heatmap } from "../figures/heatmap.ts";
import type { Line } from "../figures/line-chart.ts";
import { COLOURS, SERIES } from "../figures/svg.ts";
import { type Content, type Markup, markup } from "../page/markup.ts";
import { figure, inRows, lead, row } from "../page/page.ts";
import { PAGE_WIDTH } from "../page/style.ts";
import { abridged, present } from "../page/wording.ts";
import {
  complexMaps,
  componentImage,
  componentRow,
  HALF_WIDTH,
  MAP_SIZE,
  type MethodFindings,
  plot,
} from "./figures.ts";

const POWER_LIMIT_DB = 10;
/** Components whose trials are drawn: images of noise do not compress. */
const MOST_TRIAL_IMAGES = 20;

function dependenceFigures({ frequencies, residuals }: ComplexInfomaxDetails): Content {
  const sets: [string, Residuals | undefined, string][] = [
    ["This fit", residuals.sources, SERIES[0]],
    ["Time-domain ICA", residuals.timeDomain, SERIES[1]],
    ["Channels", residuals.channels, COLOURS.guide],
  ];
  const linesOf = (x: number[], pick: (set: Residuals) => number[]): Line[] =>
    sets.flatMap(([name, set, colour]) =>
      set ? [{ name, colour, x, y: pick(set), look: x.length < 8 ? "line and dots" : "line" }] : [],
    );
  const byBand = (
    title: string,
    explanation: string,
    y: string,
    pick: (set: Residuals) => number[],
    isLog = true,
  ): Markup =>
    plot(title, explanation, linesOf(frequencies, pick), { title: "Frequency (Hz)" }, { title: y, isLog }, HALF_WIDTH);
  const histogram = linesOf(
    KURTOSIS_EDGES.map((edge) => edge + 0.1),
    ({ kurtosis }) => kurtosisHistogram(kurtosis.flat()),
  );
  return inRows(
    [
      byBand("Second-order dependence", "Lower is better.", "Mean |correlation|", (set) => set.secondOrder),
      byBand("Fourth-order dependence", "The same for power.", "Mean |correlation|", (set) => set.fourthOrder),
      plot(
        "Kurtosis",
        "0 is Gaussian, and bursts lie above.",
        histogram,
        { title: "Kurtosis (last point: 4 and above)" },
        { title: "Signals (%)", min: 0 },
        HALF_WIDTH,
      ),
      byBand("Kurtosis by band", "", "Median kurtosis", ({ kurtosis }) => kurtosis.map(median), false),
    ],
    2,
  );
}

function trialImages(
  { times, reactionTimes, trialCount, trialsPerRow }: TrialImages,
  { power, phase }: TrialImage,
  width: number,
): Markup[] {
  const rowsOf = (values: Float32Array): Float32Array[] =>
    reactionTimes.map((_, row) => values.subarray(row * times.length, (row + 1) * times.length));
  const frame = {
    ...{ width: width / 2, height: 100, overlay: reactionTimes.map((time) => time && 1000 * time) },
    x: { title: "Time (ms)", span: [1000 * times[0], 1000 * times.at(-1)!] } satisfies HeatAxis,
    y: { title: "Trials", span: [(1 + trialsPerRow) / 2, trialCount - (trialsPerRow - 1) / 2] } satisfies HeatAxis,
  };
  const degrees = phase.map((radians) => (180 * radians) / Math.PI);
  return [
    heatmap({
      ...frame,
      label: "Power of each trial",
      rows: rowsOf(power),
      scale: "signed",
      range: [-POWER_LIMIT_DB, POWER_LIMIT_DB],
      unit: "Power (dB)",
    }),
    heatmap({
      ...frame,
      label: "Phase of each trial",
      rows: rowsOf(degrees),
      scale: "phase",
      range: [-180, 180],
      unit: "Phase (°)",
    }),
  ];
}

function componentRows(
  details: ComplexInfomaxDetails,
  { decomposition, layouts: [layout], onProgress }: MethodFindings,
): Content {
  const { frequencies, members, trials } = details;
  const { bands } = decomposition.spectral!;
  const rows = members.map((own, k) => {
    onProgress();
    const [leading] = own;
    const maps = complexMaps(layout, turnedMap(bands, leading), true);
    const image = k < MOST_TRIAL_IMAGES ? trials?.images[k].find(({ band }) => band === leading.band) : undefined;
    return componentRow(
      k + 1,
      `At ${short(frequencies[leading.band])} Hz: ${percent(leading.share)} of the band, kurtosis ${short(leading.kurtosis, 2)}.${trials ? " " : "\n"}It acts on ${abridged(describeRanges(bands, own), 80)} Hz.`,
      maps,
      image && trialImages(trials!, image, PAGE_WIDTH - maps.length * MAP_SIZE),
    );
  });
  const guide = present(
    layout &&
      `${TYPE_NAMES[layout.type]}. Phase is against the map as a whole: red leads, blue lags, dark is opposite, and weak parts are blank.`,
    trials?.reactionTimes.some((time) => time !== null) && "Trials are sorted by reaction time, which the line shows.",
    trials && members.length > MOST_TRIAL_IMAGES && `Trials are drawn for the first ${MOST_TRIAL_IMAGES} components.`,
  );
  return [
    markup`<h3>Each component in its strongest band</h3>`,
    lead(guide.join(" ")),
    trials
      ? rows
      : inRows(
          rows.map((each) => markup`<div class="half">${each}</div>`),
          2,
        ),
  ];
}

export function complexInfomaxFigures(fit: MethodFindings): Content {
  const details = fit.decomposition.details as ComplexInfomaxDetails;
  const { frequencies, members, distances, clusterCount = 0 } = details;
  const bands: HeatAxis = { title: "Band (Hz)", span: frequencies.map((hz) => short(hz)) };
  const distanceFigures = (["map", "activation"] as const).map((kind) => {
    const label = `Distance between bands, by ${kind}`;
    const picture = heatmap({
      label,
      rows: toRows(distances[kind]),
      x: bands,
      y: bands,
      scale: "size",
      range: [0, 1],
      unit: "",
      width: HALF_WIDTH,
      height: 220,
    });
    return figure(`${label}.`, picture, "0 is the same sources.");
  });
  return [
    componentImage(
      "Components across bands",
      `Each component's share of the power in its bands. Removing it leaves the white bands alone.${clusterCount > members.length ? ` These are the strongest ${members.length} of ${clusterCount} clusters.` : ""}`,
      bandShares(details),
      bands,
      {
        scale: "size",
        range: [0, extremes(members.map(([{ share }]) => 100 * share))[1]],
        unit: "%",
      },
    ),
    frequencies.length > 1 && row(distanceFigures),
    dependenceFigures(details),
    componentRows(details, fit),
  ];
}
