import {
  centresHz,
  DEPTH_DB,
  frequencyAxis,
  sensorNoise,
  spectrumDb,
} from "../../../common/model/details/smica-plots.ts";
import type { SmicaDetails } from "../../../common/model/details/smica.ts";
import { inWords } from "../../../common/text/format.ts";
import { captionedMap } from "../figures/head.ts";
import { heatmap } from "../figures/heatmap.ts";
import { COLOURS } from "../figures/svg.ts";
import type { Content } from "../page/markup.ts";
import { facts, figure, row } from "../page/page.ts";
import { PAGE_WIDTH } from "../page/style.ts";
import { componentImage, HALF_WIDTH, level, MAP_SIZE, type MethodFindings, plot } from "./figures.ts";

const NOISE_LIMIT_DB = 20;

function noiseFigures(details: SmicaDetails, { decomposition, layouts, channels }: MethodFindings): Content {
  const types = new Map(channels.map(({ name, type }) => [name, type]));
  const { densities, sizes, usual } = sensorNoise(
    details,
    decomposition.channels.map((name) => types.get(name)),
  );
  const picture = heatmap({
    ...{ label: "Noise by sensor and band", width: PAGE_WIDTH - layouts.length * MAP_SIZE },
    height: Math.min(300, 60 + 10 * densities.length),
    rows: densities.map((density, row) => density.map((power) => 10 * Math.log10(power / usual[row]))),
    x: frequencyAxis(details),
    y: { title: "Sensor", span: decomposition.channels },
    ...{ scale: "signed", range: [-NOISE_LIMIT_DB, NOISE_LIMIT_DB], unit: "dB" },
  });
  return figure(
    `Sensor noise${details.isNoiseFromEmptyRoom ? ", from the empty room" : ""}.`,
    row(
      picture,
      layouts.map((layout) => captionedMap(layout, sizes, { size: MAP_SIZE, scale: "size" })),
    ),
    "0 dB is the median sensor of each type. Deep blue marks noise that the fit cannot tell from zero.",
  );
}

export function smicaFigures(fit: MethodFindings): Content {
  const details = fit.decomposition.details as SmicaDetails;
  const { misfit, curve, proportional } = details;
  const hz = centresHz(details);
  return [
    facts([
      [
        "May still be mixed",
        proportional.length > 0 &&
          `components ${proportional.map(inWords).join("; ")}, whose spectra are nearly proportional`,
      ],
    ]),
    componentImage(
      "Source spectra",
      "The model's power of each component, without the sensor noise, in dB from its peak.",
      fit.decomposition.components.map(({ id }) => spectrumDb(details, id)),
      frequencyAxis(details),
      { scale: "size", range: [-DEPTH_DB, 0], unit: "dB" },
    ),
    noiseFigures(details, fit),
    row(
      plot(
        "Fit by band",
        "At 1 or below, only chance is left.",
        [{ x: hz, y: misfit, look: "line and dots" }, level("Chance", hz, 1)],
        { title: "Frequency (Hz)" },
        { title: "Mismatch (times chance)", min: 0 },
        curve ? HALF_WIDTH : PAGE_WIDTH,
      ),
      curve &&
        plot(
          "Number of sources",
          `Held-out data are predicted best by ${curve.sourceCounts[curve.heldOut.indexOf(0)]}.`,
          [
            { x: curve.sourceCounts, y: curve.heldOut, name: "Held out", look: "line and dots" },
            { x: curve.sourceCounts, y: curve.fitted, name: "Fitted", colour: COLOURS.guide },
          ],
          { title: "Sources", isWhole: true },
          { title: "Log-likelihood (nats)" },
          HALF_WIDTH,
        ),
    ),
  ];
}
