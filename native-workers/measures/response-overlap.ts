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
/** About that of two bell curves whose peaks are three standard deviations apart. */
const LEAST_OVERLAP = 0.1;
const TURNS = 45;

function evidenceOf({ average, variance }: Response): number {
  return dot(average, average) / variance.reduce((sum, value) => sum + value, 0) || 0;
}

/** x a + y b, for signals whose noise is uncorrelated. */
function combine(x: number, a: Response, y: number, b: Response): Response {
  return {
    average: a.average.map((value, t) => x * value + y * b.average[t]),
    variance: a.variance.map((value, t) => x * x * value + y * y * b.variance[t]),
  };
}

/** The cosine between the sizes of two averages: 0 for responses apart in time, 1 for the same course. */
function overlapOf(first: Response, second: Response): number {
  const [a, b] = [first, second].map(({ average, variance }) =>
    average.map((value, t) => Math.sqrt(Math.max(0, value ** 2 - NOISE_FLOOR * variance[t]))),
  );
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)) || 0;
}

/**
 * The least overlap of any two sources of which these could be mixtures, so that a leak between the signals does not
 * count. Sources apart in time are orthogonal, so it is enough to turn an orthonormal pair. It is 0 where one average is a
 * multiple of the other within their noise, since then one source shows in both.
 */
function leastOverlap(first: Response, second: Response): number {
  const slope = dot(first.average, second.average) / dot(first.average, first.average);
  const rest = combine(-slope, first, 1, second);
  if (evidenceOf(rest) < LEAST_EVIDENCE) return 0;
  const [firstNorm, restNorm] = [first, rest].map(({ average }) => Math.sqrt(dot(average, average)));
  const turned = (angle: number): Response => {
    const weight = Math.sin(angle) / restNorm;
    return combine(Math.cos(angle) / firstNorm - slope * weight, first, weight, second);
  };
  const angles = Array.from({ length: TURNS }, (_, turn) => (turn * Math.PI) / (2 * TURNS));
  return Math.min(...angles.map((angle) => overlapOf(turned(angle), turned(angle + Math.PI / 2))));
}

/** The indices of the signals that hold a response which overlaps in time with another's. */
export function overlappingResponses(responses: Response[]): number[] {
  const evidence = responses.map(evidenceOf);
  const least = Math.max(LEAST_EVIDENCE, LEAST_SHARE * Math.max(...evidence));
  const evoked = [...responses.keys()].filter((k) => evidence[k] >= least);
  const overlap = (i: number, j: number): boolean => {
    const [clearer, other] = evidence[i] > evidence[j] ? [i, j] : [j, i];
    return leastOverlap(responses[clearer], responses[other]) >= LEAST_OVERLAP;
  };
  return evoked.filter((i) => evoked.some((j) => i !== j && overlap(i, j)));
}
