// The measures of cleaning. Each is a function of continuous recordings before and after it, uses none of the product's
// detectors, and gives undefined where it does not apply.
import { fromRows, multiply } from "../../../common/math/matrix.ts";
import { mean, median, robustSpread, standardDeviation } from "../../../common/math/statistics.ts";
import { invert } from "../../../native-workers/linalg/dense.ts";
import { maxAbs } from "../../../native-workers/linalg/vectors.ts";
import { groupsByType, goodSensors } from "../../../native-workers/recording/channels.ts";
import { createWelch, windowLength } from "../../../native-workers/signal/welch.ts";
import {
  change,
  decibels,
  difference,
  eegRows,
  energy,
  inBand,
  innerProduct,
  rowOfElectrode,
  samplesOf,
} from "./signals.ts";

const BLINK_SITES = [["Fp1", "Fp2"], ["Fpz"], ["AF3", "AF4"]];
const VISIBLE_BLINK = 2.5;

const LONGITUDINAL_PAIRS = ["Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz"]
  .map((chain) => chain.split(" "))
  .flatMap((chain) => chain.slice(1).map((electrode, k) => [chain[k], electrode]));

const blinkRows = (recording) =>
  BLINK_SITES.map((sites) => sites.map((site) => rowOfElectrode(recording, site))).find((rows) => !rows.includes(-1));

const around = (signal, sample, reach) => signal.subarray(Math.max(0, sample - reach), sample + reach + 1);

/** The samples at which the frontal mean, at 1-10 Hz, is above 50 µV and 4 robust deviations, and highest within 0.3 s. */
export function findBlinks(before) {
  const rows = blinkRows(before);
  if (!rows) return [];
  const signals = inBand(before, rows, 1, 10);
  const frontal = signals[0].map((_, t) => mean(signals.map((signal) => signal[t])));
  const least = Math.max(50e-6, 4 * robustSpread(frontal, Infinity).spread);
  const reach = Math.round(0.3 * before.header.samplingRate);
  return [...frontal.keys()].filter(
    (t) => frontal[t] > least && around(frontal, t, reach).every((other) => other <= frontal[t]),
  );
}

/** 1 for each sample that is more than 0.7 s from any blink. */
function calmSamples({ header }, blinks) {
  const reach = Math.floor(0.7 * header.samplingRate);
  const isCalm = new Uint8Array(header.sampleCount).fill(1);
  for (const t of blinks) isCalm.fill(0, Math.max(0, t - reach), t + reach + 1);
  return isCalm;
}

/**
 * `left` is the median over blinks of the output's largest frontal value at 1-40 Hz within 0.2 s, over the input's median
 * of the same figure between blinks, so that 1 is the background. `visible` is the share of blinks above 2.5.
 */
export function blinksLeft(before, after) {
  const blinks = findBlinks(before);
  if (blinks.length === 0) return undefined;
  const reach = Math.round(0.2 * before.header.samplingRate);
  const [input, output] = [before, after].map((recording) => inBand(recording, blinkRows(before), 1, 40));
  const largest = (signals, t) => Math.max(...signals.map((signal) => maxAbs(around(signal, t, reach))));
  const isCalm = calmSamples(before, blinks);
  const background = median([...isCalm.keys()].filter((t) => isCalm[t]).map((t) => largest(input, t)));
  const sizes = blinks.map((t) => largest(output, t) / background);
  return { count: blinks.length, left: median(sizes), visible: mean(sizes.map((size) => +(size > VISIBLE_BLINK))) };
}

/** The change at 4-13 Hz over all EEG channels, more than 0.7 s from any blink. */
export function changeBetweenBlinks(before, after) {
  const isCalm = calmSamples(before, findBlinks(before));
  const [input, output] = [before, after].map((recording) =>
    inBand(recording, eegRows(before), 4, 13).map((signal) => signal.filter((_, t) => isCalm[t])),
  );
  return change(input, output);
}

/** The longitudinal bipolar montage of a 10-20 recording, with its names, at 1-20 Hz. */
export function longitudinalBipolar(recording) {
  const signals = inBand(recording, undefined, 1, 20, 8);
  const [plus, minus] = [0, 1].map((end) =>
    LONGITUDINAL_PAIRS.map((pair) => signals[rowOfElectrode(recording, pair[end])]),
  );
  return { names: LONGITUDINAL_PAIRS.map((pair) => pair.join("-")), signals: difference(plus, minus) };
}

/** The median change of the longitudinal bipolar montage over the half seconds of a span. */
export function changeOfFinding(before, after, { onset, duration }) {
  const { samplingRate } = before.header;
  const [input, output] = [before, after].map((recording) => longitudinalBipolar(recording).signals);
  const changes = Array.from({ length: Math.floor(2 * duration) }, (_, k) => {
    const [start, stop] = [k, k + 1].map((halves) => Math.round((onset + halves / 2) * samplingRate));
    return change(...[input, output].map((signals) => signals.map((signal) => signal.subarray(start, stop))));
  });
  return median(changes);
}

function spectraOf(team, recording, rows) {
  const { samplingRate, sampleCount } = recording.header;
  const welch = createWelch(team, rows.length, windowLength(samplingRate, 4, sampleCount), samplingRate);
  welch.add(samplesOf(recording, rows));
  return welch.result();
}

/**
 * In dB over the median of the spectrum 1.5-5 Hz to both sides, in the median channel: the highest bin within 0.5 Hz of
 * the mains in the input (`was`) and the output (`left`), and the output at the bin of the input's peak (`atLine`), which
 * shows a hole. Undefined where the input has no peak of 3 dB at 50 or 60 Hz.
 */
export function mainsLeft(team, before, after) {
  const [input, output] = [before, after].map((recording) => spectraOf(team, recording, eegRows(before)));
  const binsAt = (hz, from, to) =>
    [...input.power[0].keys()].filter((bin) => {
      const distance = Math.abs(bin * input.binHz - hz);
      return distance >= from && distance <= to;
    });
  const lines = [50, 60].map((hz) => {
    const [near, beside] = [binsAt(hz, 0, 0.5), binsAt(hz, 1.5, 5)];
    const peakOf = (spectrum) => near.reduce((best, bin) => (spectrum[bin] > spectrum[best] ? bin : best), near[0]);
    const height = ({ power }, peaksOf) =>
      median(
        power
          .map((spectrum, row) => spectrum[peakOf(peaksOf.power[row])] / median(beside.map((bin) => spectrum[bin])))
          .map(decibels)
          .filter((value) => !Number.isNaN(value)),
      );
    return { hz, was: height(input, input), left: height(output, output), atLine: height(output, input) };
  });
  return lines.filter(({ was }) => was > 3).sort((a, b) => b.was - a.was)[0];
}

/** For each EEG channel, its 8-13 Hz power in the median second, output over input. */
export function alphaKept(before, after) {
  const length = Math.round(before.header.samplingRate);
  const inMedianSecond = (signal) =>
    median(
      Array.from({ length: Math.floor(signal.length / length) }, (_, k) =>
        energy([signal.subarray(k * length, (k + 1) * length)]),
      ),
    );
  const [input, output] = [before, after].map((recording) =>
    inBand(recording, eegRows(before), 8, 13).map(inMedianSecond),
  );
  return output.map((power, row) => power / input[row]);
}

/** The power of all EEG channels in a band, output over input. */
export function powerKept(before, after, low, high) {
  const [input, output] = [before, after].map((recording) => energy(inBand(recording, eegRows(before), low, high)));
  return output / input;
}

/**
 * The mean voltage at an electrode in a window after each event, against the 0.2 s before it: its mean over trials, and
 * the standard error of that mean, which is the standardised measurement error.
 */
export function response(recording, electrode, label, [from, to]) {
  const { events, samplingRate, sampleCount } = recording.header;
  const [signal] = samplesOf(recording, [rowOfElectrode(recording, electrode)]);
  const level = (start, stop) =>
    mean(signal.subarray(Math.round(start * samplingRate), Math.round(stop * samplingRate) + 1));
  const trials = events
    .filter((event) => event.label === label && event.onset >= 0.2 && (event.onset + to) * samplingRate < sampleCount)
    .map(({ onset }) => level(onset + from, onset + to) - level(onset - 0.2, onset));
  return { amplitude: mean(trials), error: standardDeviation(trials) / Math.sqrt(trials.length) };
}

/** The truth's power over that of output minus truth, at 1-70 Hz, in dB. Of several sensor types, the mean of theirs. */
export function signalToError(truth, after) {
  const sensors = goodSensors(truth.header);
  const groups = groupsByType(sensors.map((row) => truth.header.channels[row]));
  return mean(
    [...groups.values()].map((group) => {
      const rows = group.map((k) => sensors[k]);
      const [wanted, output] = [truth, after].map((recording) => inBand(recording, rows, 1, 70));
      return decibels(energy(wanted) / energy(difference(output, wanted)));
    }),
  );
}

/**
 * The coefficients of one regression of output minus truth on all the parts, at 1-70 Hz. For an artifact, which the truth
 * lacks, that is the share left. For a part of the truth, it is minus the share lost.
 * @param parts recordings by name
 */
export function regressError(truth, after, parts) {
  const filtered = (recording) => inBand(recording, eegRows(truth), 1, 70);
  const error = difference(filtered(after), filtered(truth));
  const regressors = Object.values(parts).map(filtered);
  const products = fromRows(regressors.map((a) => regressors.map((b) => innerProduct(a, b))));
  const { data } = multiply(invert(products), fromRows(regressors.map((part) => [innerProduct(part, error)])));
  return Object.fromEntries(Object.keys(parts).map((name, k) => [name, data[k]]));
}
