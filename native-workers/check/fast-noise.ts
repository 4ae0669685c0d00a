// What is left above 30 Hz: muscle, and the noise of a poor contact.
import { median, sumOver } from "../../common/math/statistics.ts";
import { inner } from "../../common/math/vec3.ts";
import { inWords } from "../../common/text/format.ts";
import { type BandPowers, isMuscular } from "./band-powers.ts";
import { type Epoch, lengthOf, usableWindows } from "./epoch.ts";
import { epochText, type Finding, placeOf, spanText } from "./finding.ts";
import { indexOfLargest, spreadOf } from "./peaks.ts";
import { amplitudeText, type Sensor } from "./sensors.ts";

/** Fast activity is taken as spread evenly over this many Hz. */
const WIDTH_HZ = 65;
/** It hides the trace where it exceeds the usual channel's 1-32 Hz activity, held between these root mean squares. */
const MICROVOLTS = { least: 15, most: 40 };
/** The sizes of such windows must add up to this many times that limit. */
const LEAST_TOTAL = 3.3;
/** A noisy sensor has this many times the power of its neighbours. */
const NOISY_RATIO = { fast: 2, theta: 4 };
/** Its density at 4-8 Hz is at least this share of that above 30 Hz. Muscle has less. */
const LEAST_THETA_SHARE = 0.7;
const NEIGHBOURS = 4;
const MOST_NAMED = 4;

const sizeOf = (density: number): number => Math.sqrt(WIDTH_HZ * density);

/** The nearest sensors, or all others where places are unknown. */
function neighboursOf(sensors: Sensor[], row: number): number[] {
  const others = [...sensors.keys()].filter((other) => other !== row);
  const placed = others.filter((other) => sensors[other].places.length > 0);
  const place = sensors[row].places.at(0);
  if (!place || placed.length < NEIGHBOURS) return others;
  const nearness = (other: number): number => inner(place, sensors[other].places[0]);
  return placed.sort((a, b) => nearness(b) - nearness(a)).slice(0, NEIGHBOURS);
}

/** The sensors that are steadily louder than their neighbours at slow and fast frequencies alike, the loudest first. */
function noisySensors(epoch: Epoch, powers: BandPowers): { row: number; size: number }[] {
  const [fast, theta] = [epoch.after.fast, powers.theta].map((densities) =>
    densities.map((own, row) => median(usableWindows(epoch, row).map((window) => own[window]))),
  );
  const standsOut = (row: number): boolean => {
    const neighbours = neighboursOf(epoch.sensors, row);
    const ratio = (usual: number[]): number => usual[row] / median(neighbours.map((other) => usual[other]));
    return (
      theta[row] > LEAST_THETA_SHARE * fast[row] && ratio(fast) > NOISY_RATIO.fast && ratio(theta) > NOISY_RATIO.theta
    );
  };
  return fast
    .map((density, row) => ({ row, size: sizeOf(density) }))
    .filter(({ row, size }) => size > MICROVOLTS.least && standsOut(row))
    .sort((a, b) => b.size - a.size);
}

function describeNoisy(epoch: Epoch, noisy: { row: number; size: number }[]): Finding[] {
  if (noisy.length === 0) return [];
  const [{ row, size }, ...others] = noisy;
  const sensor = epoch.sensors[row];
  const names = others.slice(0, MOST_NAMED).map((other) => epoch.sensors[other.row].label);
  if (others.length > MOST_NAMED) names.push(`${others.length - MOST_NAMED} more`);
  const text =
    `${sensor.label} looks like a noisy ${sensor.type === "eeg" ? "electrode" : "sensor"} in ${epochText(epoch)}: it is ` +
    `much louder than its neighbours, with ${amplitudeText(sensor, size)} RMS above 30 Hz. ` +
    (names.length > 0 ? `So ${names.length > 1 ? "are" : "is"} ${inWords(names)}. ` : "") +
    "If the trace bears that out, mark the channel as bad.";
  return [{ code: "noisy-channel", text, ...placeOf(epoch, row, 0, lengthOf(epoch)), severity: size }];
}

function muscleLeft(epoch: Epoch, powers: BandPowers, rows: number[]): Finding[] {
  const { sensors, windows, after } = epoch;
  const background = median(after.broad.map((signal) => spreadOf(epoch, signal)));
  const least = Math.min(MICROVOLTS.most, Math.max(MICROVOLTS.least, background));
  const tense = rows.flatMap((row) => {
    const sizes = after.fast[row].map(sizeOf);
    const own = usableWindows(epoch, row).filter(
      (window) => sizes[window] > least && isMuscular(after.fast[row][window], powers.beta[row][window]),
    );
    const total = sumOver(own, (window) => sizes[window]);
    // A single window may hold a glitch.
    return own.length > 1 && total > LEAST_TOTAL * least ? { row, sizes, own, total } : [];
  });
  if (tense.length === 0) return [];
  const { row, sizes, own, total } = tense[indexOfLargest(tense.map((one) => one.total))];
  const worst = own[indexOfLargest(own.map((window) => sizes[window]))];
  const place = placeOf(epoch, row, windows[worst].start, windows[worst].stop);
  const seconds = Math.round(((own.length / windows.length) * lengthOf(epoch)) / epoch.samplingRate);
  const text =
    `Muscle activity hides the trace of ${sensors[row].label} for about ${seconds} s of ${epochText(epoch)}. It is ` +
    `strongest at ${spanText(place)}, with about ${amplitudeText(sensors[row], sizes[worst])} RMS above 30 Hz.`;
  return [{ code: "muscle-left", text, ...place, severity: total }];
}

export function fastNoiseLeft(epoch: Epoch, powers: BandPowers): Finding[] {
  const noisy = noisySensors(epoch, powers);
  const sound = [...epoch.sensors.keys()].filter((row) => !noisy.some((one) => one.row === row));
  return [...describeNoisy(epoch, noisy), ...muscleLeft(epoch, powers, sound)];
}
