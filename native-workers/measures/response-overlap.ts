import { dot } from "../linalg/vectors.ts";

/** One signal after the stimulus, over trials. */
export interface Response {
  average: Float64Array;
  /** Of the average, at each time. */
  variance: Float64Array;
}

/** An average counts as a response where its power is this many times that of its noise. Slow noise has few degrees of freedom. */
const LEAST_EVIDENCE = 8;
/** A response whose evidence is less than this share of the clearest one's may be a mere leak of others. */
const LEAST_SHARE = 0.1;
/** In squared standard errors: what is taken off the power at each time, so that noise overlaps with nothing. */
const NOISE_FLOOR = 4;
const LEAST_OVERLAP = 0.25;

const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

/** The cosine between the sizes of two averages: 0 for responses apart in time, 1 for the same course. */
function overlapOf(first: Response, second: Response): number {
  const [a, b] = [first, second].map(({ average, variance }) =>
    average.map((value, t) => Math.sqrt(Math.max(0, value ** 2 - NOISE_FLOOR * variance[t]))),
  );
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

/** False where one average is a multiple of the other within their noise: then one source shows in both. */
function differInShape(first: Response, second: Response): boolean {
  const slope = dot(first.average, second.average) / dot(first.average, first.average);
  const residual = second.average.map((value, t) => value - slope * first.average[t]);
  return dot(residual, residual) > LEAST_EVIDENCE * (total(second.variance) + slope ** 2 * total(first.variance));
}

/** The indices of the signals that hold a response which overlaps in time with another's, of a different shape. */
export function overlappingResponses(responses: Response[]): number[] {
  const evidence = responses.map(({ average, variance }) => dot(average, average) / total(variance) || 0);
  const least = Math.max(LEAST_EVIDENCE, LEAST_SHARE * Math.max(...evidence));
  const evoked = [...responses.keys()].filter((k) => evidence[k] >= least);
  const overlap = (i: number, j: number): boolean => {
    const [clearer, other] = evidence[i] > evidence[j] ? [responses[i], responses[j]] : [responses[j], responses[i]];
    return overlapOf(clearer, other) >= LEAST_OVERLAP && differInShape(clearer, other);
  };
  return evoked.filter((i) => evoked.some((j) => i !== j && overlap(i, j)));
}
