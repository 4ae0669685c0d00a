// With few electrodes, discharges and delta waves have the same field as the eyes. So events are taken for the eyes' only
// where the EEG around them looks like that of a healthy, waking person.
import { quantile } from "../../../common/math/statistics.ts";
import type { SampleRange } from "../../../common/model/timeline.ts";
import { butterworth } from "../../signal/butterworth.ts";
import { eogConfirms, meanField, periodicity, tellsEyesFromLobes } from "./blink-evidence.ts";
import { largeWaves } from "./blinks.ts";
import { byPiece, type Epoch } from "./epoch.ts";
import { cellSizes, cellsOf } from "./faults.ts";
import { bridgeMissing, weightedSum } from "./signals.ts";
import type { View, ViewedAxis } from "./view.ts";
import { type Found, touches, type Wave } from "./waves.ts";

const FEW_ELECTRODES = 8;
/** Below this, no electrode is on the forehead, where the eyes' field differs most from the brain's. */
const LEAST_COVERAGE = 0.5;
/** Waves this close are a run of discharges or a seizure. People seldom keep up such a rate of blinks. */
const CROWD = { waves: 10, seconds: 10 };
/** The size at 1.5-6 Hz over that at 8-20 Hz from which a background is slow. Waking adults have 0.5 to 2. */
const SLOW = 2.5;
/** In volts between the electrodes: a background this large at 1.5-6 Hz is abnormal too. Waking adults have half of it. */
const LARGE = 30e-6;
/** The `periodicity` from which waves come too steadily. */
const STEADY = 0.5;

function cannotTell(view: View): boolean {
  const channelCount = view.directions.filter(Boolean).length;
  return channelCount <= FEW_ELECTRODES || view.vertical.coverage < LEAST_COVERAGE || !tellsEyesFromLobes(view);
}

/** Judged by the quieter half seconds, and without the blinks, which are slow waves themselves. */
function hasSlowBackground(epoch: Epoch, { weights, coverage }: ViewedAxis, blinks: SampleRange[]): boolean {
  const { pieces, rate } = epoch;
  const trace = weightedSum(weights, epoch.rows);
  const isIgnored = epoch.disturbed.slice();
  for (const { start, stop } of blinks) {
    trace.fill(NaN, Math.max(0, start), stop);
    isIgnored.fill(1, Math.max(0, start), stop);
  }
  bridgeMissing(trace);
  const cells = cellsOf(pieces, 0.5 * rate).filter((cell) => !touches(isIgnored, cell));
  function quietSize(low: number, high: number): number {
    const band = byPiece(pieces, trace, (part) => butterworth(part, rate, { low, high }, 4));
    return quantile(cellSizes(band, cells), 0.25);
  }
  if (cells.length === 0) return false;
  const slow = quietSize(1.5, 6);
  return slow > SLOW * quietSize(8, 20) || slow * coverage > LARGE;
}

/** 1 where waves crowd, and throughout if most of them do, since the rest are then more of the same. */
function crowdedSamples({ rate, disturbed }: Epoch, waves: Wave[]): Uint8Array {
  const isCrowded = new Uint8Array(disturbed.length);
  waves.slice(CROWD.waves - 1).forEach((last, k) => {
    if (last.peak - waves[k].peak < CROWD.seconds * rate) isCrowded.fill(1, waves[k].start, last.stop);
  });
  return waves.filter(({ peak }) => isCrowded[peak]).length > waves.length / 2 ? isCrowded.fill(1) : isCrowded;
}

/**
 * Tells which events must stay in the data, because these electrodes cannot tell them from a finding.
 * @param blinks those that were found in the epoch
 */
export function holdBackTest(epoch: Epoch, view: View, blinks: Found[]): (event: Found) => boolean {
  if (view.kind !== "eeg" || !cannotTell(view)) return () => false;
  const { waves } = largeWaves(epoch, view);
  const cores = blinks.map(({ core }) => core);
  const blinkWaves = waves.filter(({ peak }) => cores.some(({ start, stop }) => peak >= start && peak < stop));
  const isConfirmed = blinkWaves.length > 0 && eogConfirms(epoch, view, meanField(blinkWaves));
  const unexplained = isConfirmed ? waves.filter((wave) => !blinkWaves.includes(wave)) : waves;
  const isAbnormal =
    (!isConfirmed && periodicity(epoch, blinkWaves) > STEADY) ||
    [view.vertical, view.horizontal].some((axis) => axis && hasSlowBackground(epoch, axis, cores));
  const isCrowded = crowdedSamples(epoch, unexplained);
  return ({ type, window }) => !(isConfirmed && type === "blink") && (isAbnormal || touches(isCrowded, window));
}
