import type { Content } from "../page/markup.ts";
import { complexInfomaxFigures } from "./complex-infomax.ts";
import { evokedIcaFigures, evokedSpectrumFigure, trialModelFigures } from "./evoked.ts";
import type { MethodFindings } from "./figures.ts";
import { fourierIcaFigures } from "./fourier-ica.ts";
import { cospectraFigures, ssdFigures } from "./second-order.ts";
import { smicaFigures } from "./smica.ts";

/** By the `kind` of a decomposition's details. NAPCA has only the evoked spectrum, which any method may have. */
const FIGURES = new Map<string | undefined, (fit: MethodFindings) => Content>([
  ["cospectra", cospectraFigures],
  ["ssd", ssdFigures],
  ["smica", smicaFigures],
  ["fourier-ica", fourierIcaFigures],
  ["complex-infomax", complexInfomaxFigures],
  ["evoked-ica", evokedIcaFigures],
  ["trial-model", trialModelFigures],
]);

export function methodFigures(fit: MethodFindings): Content {
  const { details, evokedSpectrum } = fit.decomposition;
  return [evokedSpectrum && evokedSpectrumFigure(evokedSpectrum), FIGURES.get(details?.kind)?.(fit)];
}
