import { isBrainType } from "../../common/model/recording.ts";
import { median, peakToPeak, robustSpread } from "../../common/math/statistics.ts";
import { displayUnit, unitOfType } from "../../common/model/units.ts";
import { roundUp } from "../../common/plot/plot-geometry.ts";
import type { Row } from "./montages.ts";

/** Until the screen is calibrated: CSS has 96 pixels to the inch. */
export const NOMINAL_PIXELS_PER_MM = 96 / 25.4;

const SERIES = [1, 1.5, 2, 3, 5, 7, 10];

/** The next sensitivity of the usual series, up or down. */
export function stepSensitivity(perMm: number, direction: number): number {
  return roundUp(perMm * (direction > 0 ? 1.1 : 0.58), SERIES);
}

/** Triggers and other channels differ too much in unit and size to share a scale: each fills its row. */
export function hasScale({ type }: Row): boolean {
  return unitOfType(type) !== undefined;
}

/** In display units per millimetre: the value at which ordinary activity fills a row. */
export function fittingSensitivity(rows: Row[], traces: Float32Array[], rowMm: number): number | undefined {
  const finite = traces.map((trace) => trace.filter(Number.isFinite));
  const usual = (size: (trace: Float32Array) => number): number =>
    median(finite.map(size).filter((value) => value > 0));
  // Heartbeats, blinks and calibration pulses are judged by their peaks.
  const heights =
    (isBrainType(rows[0].type) && 4.5 * usual((trace) => robustSpread(trace).spread)) ||
    0.6 * usual((trace) => peakToPeak(trace));
  return heights > 0 ? roundUp((heights * displayUnit(rows[0].unit).factor) / rowMm, SERIES) : undefined;
}

/** Pixels down the screen for one SI unit. Clinical EEG is read with negative up. */
export function gainOf({ type, unit }: Row, perMm: number, pixelsPerMm: number, negativeUp: boolean): number {
  const direction = negativeUp && (type === "eeg" || type === "eog") ? 1 : -1;
  return (direction * displayUnit(unit).factor * pixelsPerMm) / perMm;
}
