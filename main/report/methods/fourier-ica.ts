import type { FourierIcaDetails } from "../../../common/model/details/fourier-ica.ts";
import { counted, short, TYPE_NAMES } from "../../../common/text/format.ts";
import { columnOf } from "../../../common/math/matrix.ts";
import { extremes } from "../../../common/math/statistics.ts";
import { lineChart } from "../figures/line-chart.ts";
import { type Content, markup } from "../page/markup.ts";
import { lead } from "../page/page.ts";
import { PAGE_WIDTH } from "../page/style.ts";
import { capitalised } from "../page/wording.ts";
import { byComponent, complexMaps, componentImage, componentRow, MAP_SIZE, type MethodFindings } from "./figures.ts";

export function fourierIcaFigures({ decomposition, layouts: [layout], onProgress }: MethodFindings): Content {
  const { mixing, mixingImag } = decomposition;
  const details = decomposition.details as FourierIcaDetails;
  const { measure, objective, dimensions, windowCount, outlierCount, frequenciesHz, seconds, envelopes } = details;
  const percents = details.spectra.map((shares) => shares.map((share) => 100 * share));
  const rows = percents.map((spectrum, k) => {
    onProgress();
    const maps = complexMaps(layout, { real: columnOf(mixing, k), imag: mixingImag && columnOf(mixingImag, k) }, false);
    const room = PAGE_WIDTH - maps.length * MAP_SIZE;
    const peakHz = frequenciesHz[spectrum.indexOf(extremes(spectrum)[1])];
    return componentRow(
      k + 1,
      `Strongest at ${short(peakHz)} Hz. Its ${measure} is ${short(objective[k])}.`,
      maps,
      lineChart({
        ...{ label: `Spectrum of component ${k + 1} within the band`, width: 0.42 * room, height: 86 },
        ...{
          lines: [{ x: frequenciesHz, y: spectrum }],
          x: { title: "Frequency (Hz)" },
          y: { title: "Power (%)", min: 0 },
        },
      }),
      lineChart({
        ...{ label: `Envelope of component ${k + 1}`, width: 0.58 * room, height: 86 },
        ...{
          lines: [{ x: seconds, y: envelopes[k], look: "thin" }],
          x: { title: "Time (s)", min: 0 },
          y: { title: "Envelope (RMS)", min: 0 },
        },
      }),
    );
  });
  return [
    byComponent(
      "Ranking",
      `${objective.length < dimensions ? `The best ${objective.length} of ` : ""}${counted(dimensions, "component")}, from ${counted(windowCount, "window")}` +
        `${outlierCount ? ` (without ${counted(outlierCount, "outlier")})` : ""}.`,
      objective,
      { title: capitalised(measure) },
      ["Gaussian noise", details.gaussianObjective],
    ),
    componentImage(
      "Where each component has its power",
      "",
      percents,
      { title: "Frequency (Hz)", span: extremes(frequenciesHz) },
      {
        scale: "size",
        range: [0, Math.max(...percents.map((row) => extremes(row)[1]))],
        unit: "% of its power",
      },
    ),
    markup`<h3>Components within the band</h3>`,
    layout &&
      lead(
        `${TYPE_NAMES[layout.type]}. Phase is against the strongest sensor: red leads, blue lags, dark is opposite, and weak parts are blank.`,
      ),
    rows,
  ];
}
