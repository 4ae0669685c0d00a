/** The modified Bessel function of order 0, which shapes a Kaiser window. */
export function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-16 * sum; k++) sum += term *= (x / (2 * k)) ** 2;
  return sum;
}
