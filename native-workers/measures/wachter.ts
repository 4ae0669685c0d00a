/**
 * The edges of Wachter's law: the extreme eigenvalues of one sample covariance against another of the same noise, for
 * `above` and `below` directions a sample in the numerator and the denominator.
 */
export function wachterEdges(above: number, below: number): [least: number, greatest: number] {
  const width = Math.sqrt(above + below - above * below);
  return [((1 - width) / (1 - below)) ** 2, ((1 + width) / (1 - below)) ** 2];
}
