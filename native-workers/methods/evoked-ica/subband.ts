// Subband decomposition ICA (Kohl 2013, 5.2): every band has the same mixing, so ICA may use the one whose sources are
// nearest to independent.
import type { EvokedIcaDetails } from "../../../common/model/details/evoked-ica.ts";
import { invert } from "../../linalg/dense.ts";
import { amariIndex } from "../../measures/amari.ts";
import { meanOverPairs, pairwiseMutualInformation, signalOf } from "../../measures/mutual-information.ts";
import { type Ica, type IcaContext, icaOfTrials, type IcaOptions, tableOfTrials, type TrialSignals } from "./ica.ts";
import { chebyshevBandpass, filterEachTrial } from "./trial-filter.ts";

type Subbands = NonNullable<EvokedIcaDetails["subbands"]>;

export interface SubbandOptions extends IcaOptions {
  samplingRate: number;
  /** The bands share 0 to this many Hz evenly. */
  high: number;
  bandCount: number;
  chosenBy: Subbands["chosenBy"];
}

/** Of the mean pair of dimensions, in bits. */
function meanInformation({ team, onProgress }: IcaContext, trials: TrialSignals): number {
  return team.scope(() => {
    const table = tableOfTrials(team, trials);
    const signals = trials[0].map((_, k) => signalOf(table, k));
    return signals.length < 2 ? 0 : meanOverPairs(pairwiseMutualInformation(signals, onProgress).bits);
  });
}

/** For each fit, the least blind unmixing error against another (eq. 5.13). Both bands of a pair get the same value. */
function disagreements({ onProgress }: IcaContext, fits: (Ica | undefined)[]): number[] {
  const maps = fits.map((fit) => fit && invert(fit.unmixing));
  const error = (i: number, j: number): number =>
    i !== j && fits[i] && maps[j] ? amariIndex(fits[i].unmixing, maps[j]) : Infinity;
  return fits.map((_, i) => {
    onProgress({ stage: "Comparing bands", fraction: i / fits.length });
    return Math.min(...fits.map((_, j) => (error(i, j) + error(j, i)) / 2));
  });
}

/** Of two bands that tie, the lower is taken. Undefined where too few bands fill all dimensions. */
export function subbandIca(
  context: IcaContext,
  trials: TrialSignals,
  { samplingRate, high, bandCount, chosenBy, ...options }: SubbandOptions,
): (Ica & { subbands: Subbands }) | undefined {
  const edges = Array.from({ length: bandCount }, (_, band) => ({
    low: (band * high) / bandCount,
    high: ((band + 1) * high) / bandCount,
  }));
  const inBand = (band: number): TrialSignals =>
    filterEachTrial(
      context,
      trials,
      chebyshevBandpass(edges[band].low / samplingRate, edges[band].high / samplingRate),
    );
  const fitBand = (band: number): Ica | undefined => icaOfTrials(context, inBand(band), options);

  const fits = chosenBy === "agreement" ? edges.map((_, band) => fitBand(band)) : undefined;
  const scores = fits ? disagreements(context, fits) : edges.map((_, band) => meanInformation(context, inBand(band)));
  const least = Math.min(...scores);
  if (!Number.isFinite(least)) return undefined;
  const chosen = scores.indexOf(least);
  const fit = fits ? fits[chosen] : fitBand(chosen);
  const bands = edges.map((edge, band) => ({ ...edge, score: Number.isFinite(scores[band]) ? scores[band] : null }));
  return fit && { ...fit, subbands: { chosenBy, bands, chosen } };
}
