import type { Component, Decomposition } from "../model/decomposition.ts";

/** Hz and decibels. A source that is confined to bands is shown within them, since its stop band would flatten the rest. */
export function spectrumCurve(
  { binHz, spectral }: Decomposition,
  { id, spectrum }: Component,
  low = binHz,
  high = Infinity,
): { x: Float32Array; y: Float32Array } {
  const bands = spectral?.bands.filter(({ componentIds }) => componentIds?.includes(id) ?? true);
  const x = spectrum.map((_, bin) => bin * binHz).filter((hz) => hz >= low && hz <= high);
  const isShown = (hz: number): boolean => bands?.some((band) => hz >= band.low && hz <= band.high) ?? true;
  return { x, y: x.map((hz) => (isShown(hz) ? 10 * Math.log10(spectrum[Math.round(hz / binHz)]) : NaN)) };
}
