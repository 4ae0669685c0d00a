// How large an eigenvalue noise alone gives. The eigenvalues of one sample covariance against another of the same
// noise fill the interval of Wachter's law, whose width depends on the number of independent samples.
import { wachterEdges } from "../../measures/wachter.ts";

/** Directions for each independent sample before the stimulus, beyond which the law's upper edge runs away. */
const MOST_CROWDING = 0.8;
/** The extreme eigenvalues scatter about the edges, so the upper edge is raised to this power. */
const MARGIN = 1.25;

/**
 * Samples of brain noise are far from independent. But a response can only raise eigenvalues, so the least one marks
 * the lower edge, and with it how many samples count as one.
 */
export function chanceLevel(eigenvalues: number[], samplesBefore: number, samplesAfter: number): number {
  const size = eigenvalues.length;
  const edges = (run: number): [number, number] =>
    wachterEdges((run * size) / samplesAfter, (run * size) / samplesBefore);
  let [short, long] = [1, (MOST_CROWDING * Math.min(samplesBefore, samplesAfter)) / size];
  while (long > 1.001 * short) {
    const middle = Math.sqrt(short * long);
    if (edges(middle)[0] > eigenvalues[size - 1]) short = middle;
    else long = middle;
  }
  return edges(short)[1] ** MARGIN;
}
