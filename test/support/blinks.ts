import { filtered } from "../../native-workers/stages/filter/filter.ts";
import { dot } from "../../native-workers/linalg/vectors.ts";

/**
 * What cleaning did to the blinks at one channel and to the alpha between them at another. Blinks are found here by a
 * fixed voltage, so that the product's own detector plays no part.
 */
export function blinkOutcome(team, before, after, frontal, occipital) {
  const { channels, sampleCount, samplingRate } = before.header;
  const band = (recording, name, highpass, lowpass) =>
    filtered(team, recording, { highpass, lowpass, notch: null }).read(0, sampleCount, [
      channels.findIndex((channel) => name.test(channel.name)),
    ])[0];
  const [raw, clean] = [before, after].map((recording) => band(recording, frontal, 1, 10));
  const reach = Math.round(0.3 * samplingRate);
  const blinks = [...raw.keys()].filter(
    (t) => raw[t] > 100e-6 && t >= reach && raw.subarray(t - reach, t + reach).every((other) => other <= raw[t]),
  );
  const size = (signal) => Math.abs(blinks.reduce((sum, t) => sum + signal[t], 0));
  const isQuiet = new Uint8Array(sampleCount).fill(1);
  for (const t of blinks) isQuiet.fill(0, Math.max(0, t - 2 * reach), t + 2 * reach);
  const [alpha, left] = [before, after].map((recording) =>
    band(recording, occipital, 8, 13).filter((_, t) => isQuiet[t]),
  );
  return {
    blinkCount: blinks.length,
    shrunk: 1 - size(clean) / size(raw),
    alphaKept: dot(left, left) / dot(alpha, alpha),
  };
}
