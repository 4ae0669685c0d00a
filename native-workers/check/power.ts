import { median } from "../../common/math/statistics.ts";
import { counted, percent, short } from "../../common/text/format.ts";
import { type Band, BAND_NAMES, BANDS, isMuscular } from "./band-powers.ts";
import type { Change } from "./change.ts";
import { type Epoch, lengthOf, usableWindows } from "./epoch.ts";
import { canTellEyes } from "./fields.ts";
import { epochText, type Finding, placeOf, spanText } from "./finding.ts";
import { indexOfLargest } from "./peaks.ts";
import { amplitudeText } from "./sensors.ts";

/** A band's power in the median window may fall or rise by this factor. */
const MOST_FACTOR = 2;
/** A change of less than this root mean square, in microvolts, is of no account. */
const LEAST_MICROVOLTS = 1;
const FEWEST_WINDOWS = 4;
/** A channel is dead while it has less than this share of the median channel's power. */
const DEAD_SHARE = 1e-3;

interface Shift {
  row: number;
  band: Band;
  /** After over before. */
  ratio: number;
}

const isSlow = (band: Band): boolean => band === "delta" || band === "theta";

/** Whether eyes or muscle account for what a sensor lost of a band in a window. */
function isExplained(
  { before, after }: Epoch,
  { powers, isOcular }: Change,
  band: Band,
  row: number,
  window: number,
): boolean {
  const lostOf = (name: Band): number => powers.before[name][row][window] - powers.after[name][row][window];
  // A blink has a little power in the faster bands too.
  if ((isSlow(band) || lostOf("delta") > 12 * lostOf(band)) && isOcular(window)) return true;
  const fastLost = before.fast[row][window] - after.fast[row][window];
  return band === "beta" ? isMuscular(fastLost, lostOf(band)) : fastLost > lostOf(band);
}

/** The median change of the bands and sensors in which it may be large. A window whose loss is explained counts as unchanged. */
function shiftsOf(epoch: Epoch, change: Change): Shift[] {
  return epoch.sensors.flatMap((_, row) => {
    const windows = usableWindows(epoch, row);
    if (windows.length < FEWEST_WINDOWS) return [];
    return BAND_NAMES.flatMap((band) => {
      const [before, after] = [change.powers.before[band][row], change.powers.after[band][row]];
      const isFarApart = (window: number): boolean =>
        Math.max(before[window], after[window]) > MOST_FACTOR * Math.min(before[window], after[window]);
      if (windows.filter(isFarApart).length < windows.length / 2) return [];
      const least = LEAST_MICROVOLTS ** 2 / (BANDS[band][1] - BANDS[band][0]);
      const ratios = windows.map((window) => {
        const lost = before[window] - after[window];
        const counts = Math.abs(lost) > least && !(lost > 0 && isExplained(epoch, change, band, row, window));
        return counts ? after[window] / Math.max(before[window], DEAD_SHARE * least) : 1;
      });
      return { row, band, ratio: median(ratios) };
    });
  });
}

function describe(epoch: Epoch, code: "power-lost" | "power-gained", shifts: Shift[]): Finding[] {
  if (shifts.length === 0) return [];
  const severities = shifts.map(({ ratio }) => Math.abs(Math.log(Math.max(ratio, 1e-9))));
  const worst = indexOfLargest(severities);
  const { row, band, ratio } = shifts[worst];
  const place = placeOf(epoch, row, 0, lengthOf(epoch));
  const power = `${BANDS[band].join("-")} Hz (${band}) power in the median second of ${epochText(epoch)}`;
  const others = new Set(shifts.map((shift) => shift.row)).size - 1;
  const doubt =
    canTellEyes(epoch.sensors) || !isSlow(band)
      ? "which eyes, heart and muscle do not explain"
      : "and without positions near the eyes the check cannot tell whether that was eye or brain activity";
  const [sentence, rest] =
    code === "power-lost"
      ? [`${epoch.sensors[row].label} lost ${percent(1 - ratio)} of its ${power}, ${doubt}.`, "lost over half"]
      : [`Cleaning gave ${epoch.sensors[row].label} ${short(ratio, 2)} times its ${power}.`, "more than doubled"];
  const text = others ? `${sentence} ${counted(others, "other channel")} ${rest} in some band.` : sentence;
  return [{ code, text, ...place, severity: severities[worst] }];
}

export function powerChanges(epoch: Epoch, change: Change): Finding[] {
  const shifts = shiftsOf(epoch, change);
  return [
    ...describe(
      epoch,
      "power-lost",
      shifts.filter(({ ratio }) => ratio < 1 / MOST_FACTOR),
    ),
    ...describe(
      epoch,
      "power-gained",
      shifts.filter(({ ratio }) => ratio > MOST_FACTOR),
    ),
  ];
}

/** The sensor with the most windows, and the samples from its first to its last. */
function widest(
  { windows }: Epoch,
  windowsByRow: number[][],
): { row: number; own: number[]; start: number; stop: number } | undefined {
  const row = indexOfLargest(windowsByRow.map(({ length }) => length));
  const own = windowsByRow[row];
  return own.length > 0 ? { row, own, start: windows[own[0]].start, stop: windows[own.at(-1)!].stop } : undefined;
}

export function signalInDeadChannel(epoch: Epoch, { powers }: Change): Finding[] {
  const [before, after] = [powers.before, powers.after].map((own) =>
    epoch.sensors.map((_, row) =>
      epoch.windows.map((_range, window) =>
        BAND_NAMES.reduce((sum, band) => sum + (own[band][row][window] || 0) * (BANDS[band][1] - BANDS[band][0]), 0),
      ),
    ),
  );
  const dead = DEAD_SHARE * median(before.map(median));
  // The filters ring into the first second of a flat stretch. The fast power is taken before them, and is nil there.
  const isDead = (row: number, window: number): boolean =>
    before[row][window] <= dead ||
    (epoch.before.fast[row][window] < 1e-12 && before[row][window] < after[row][window] / 2);
  const filled = epoch.sensors.map((_, row) =>
    usableWindows(epoch, row).filter(
      (window) => isDead(row, window) && after[row][window] > Math.max(LEAST_MICROVOLTS ** 2, 10 * dead),
    ),
  );
  const found = widest(epoch, filled);
  if (!found) return [];
  const { row, own, start, stop } = found;
  const place = placeOf(epoch, row, start, stop);
  const size = amplitudeText(epoch.sensors[row], Math.sqrt(Math.max(...own.map((window) => after[row][window]))));
  const text = `Cleaning put a signal of up to ${size} RMS into ${epoch.sensors[row].label} in ${spanText(place)}, where that channel was flat.`;
  return [{ code: "power-gained", text, ...place, severity: 100 + own.length }];
}

/** Bad spans are no excuse here, since samples that were recorded are gone. */
export function spreadOfMissingSamples(epoch: Epoch): Finding[] {
  const { before, after, windows } = epoch;
  const lost = after.missing.map((own, row) =>
    [...windows.keys()].filter((window) => own[window] > before.missing[row][window]),
  );
  const found = widest(epoch, lost);
  if (!found) return [];
  const place = placeOf(epoch, found.row, found.start, found.stop);
  const channels = counted(lost.filter(({ length }) => length > 0).length, "channel");
  const text = `Cleaning spread missing samples to ${channels} where the input had values, as to ${epoch.sensors[found.row].label} in ${spanText(place)}.`;
  return [{ code: "power-lost", text, ...place, severity: 100 + found.own.length }];
}
