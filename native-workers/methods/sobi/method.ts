import { InputError } from "../../../common/errors.ts";
import { listItems } from "../../../common/model/methods.ts";
import type { SampleRange } from "../../../common/model/timeline.ts";
import { type JacobiOptions, jointDiagonalise } from "../../linalg/joint-diagonalise.ts";
import { type Method, stoppingParameters, toSensors } from "../method.ts";
import { withinRange } from "./within-range.ts";
import { laggedCovariances, pairsAt } from "./lagged-covariances.ts";

const MOST_LAGS = 500;

const steps = (first: number, last: number, step: number): number[] =>
  Array.from({ length: (last - first) / step + 1 }, (_, k) => first + k * step);

/** Close together for fast activity, and reaching far enough for slow. */
const USUAL_LAGS_MS = [...steps(1, 10, 1), ...steps(12, 20, 2), ...steps(25, 100, 5), ...steps(120, 300, 20)];

/** Distinct lags in samples, each rounded to at least one. A lag must leave half of the samples a partner. */
export function lagsInSamples(givenMs: number[], samplingRate: number, pieces: SampleRange[]): number[] {
  const toSamples = (ms: number): number => Math.max(1, Math.round((ms * samplingRate) / 1000));
  const fits = (ms: number): boolean => pairsAt(toSamples(ms), pieces) >= pairsAt(0, pieces) / 2;
  if (givenMs.length > MOST_LAGS)
    throw new InputError(`${givenMs.length} lags are too many. Give at most ${MOST_LAGS}.`);
  const negative = givenMs.find((ms) => ms <= 0);
  if (negative !== undefined) throw new InputError(`Lags are milliseconds above 0. Leave out ${negative}.`);
  const lagsMs = givenMs.length ? givenMs : USUAL_LAGS_MS.filter((ms, index) => index === 0 || fits(ms));
  const tooLong = lagsMs.find((ms) => !fits(ms));
  if (tooLong !== undefined) {
    const meanMs = Math.round((1000 * pairsAt(0, pieces)) / pieces.length / samplingRate);
    throw new InputError(
      `A lag of ${tooLong} ms is too long for stretches of data that last ${meanMs} ms on average. Use lags of at most half that, or longer stretches.`,
    );
  }
  return [...new Set(lagsMs.map(toSamples))];
}

export const sobi: Method = {
  id: "sobi",
  name: "SOBI",
  summary:
    "Separates sources whose spectra differ, from covariances at several time lags. Widely used for slow eye movements and rhythms.",
  citation:
    "Belouchrani A, Abed-Meraim K, Cardoso J-F, Moulines E (1997). A blind source separation technique using second-order statistics. IEEE Transactions on Signal Processing 45(2), 434-444.",
  needs: "continuous",
  criterion: "largest rotation",
  defaultComponents: 64,
  repeats: ["samples"],
  parameters: [
    {
      name: "lags",
      label: "Lags (ms)",
      kind: "list",
      of: "numbers",
      default: "",
      help: "Each is rounded to a whole number of samples. Blank takes 41 lags from 1 to 300 ms.",
    },
    {
      name: "low",
      label: "From (Hz)",
      kind: "number",
      default: 0,
      min: 0,
      max: 100_000,
      help: "Only frequencies above this are fitted; 0 for no limit.",
    },
    {
      name: "high",
      label: "To (Hz)",
      kind: "number",
      default: 0,
      min: 0,
      max: 100_000,
      help: "Only frequencies below this are fitted; 0 for no limit.",
    },
    ...stoppingParameters("the largest remaining rotation, in radians,", 1e-5, 2000),
  ],
  fit(input, parameters) {
    const { team, samplingRate, onProgress } = input;
    const { whitened, whitening, pieces } = withinRange(input, Number(parameters.low), Number(parameters.high));
    const lags = lagsInSamples(listItems(String(parameters.lags)).map(Number), samplingRate, pieces);
    const covariances = laggedCovariances(team, whitened, pieces, lags, onProgress);
    const { rotation, ...ending } = jointDiagonalise(
      team,
      covariances,
      parameters as unknown as JacobiOptions,
      (progress) => onProgress({ stage: "SOBI", ...progress }),
    );
    return { ...ending, warnings: [], ...toSensors(rotation, whitening) };
  },
};
