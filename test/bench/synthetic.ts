import { allChannels } from "../../common/model/recording.ts";

/** A long recording that is computed as it is read: a different rhythm with some hiss on each channel. */
export function longRecording({ channelCount, seconds, samplingRate, events = [] }) {
  const sampleCount = seconds * samplingRate;
  const channels = Array.from({ length: channelCount }, (_, k) => ({ name: `E${k + 1}`, type: "eeg", unit: "V" }));
  const header = {
    format: "Synthetic",
    samplingRate,
    sampleCount,
    channels,
    events,
    segments: [{ onset: 0, sampleCount }],
    warnings: [],
  };
  const period = Float64Array.from(
    { length: 65536 },
    (_, t) => 2e-5 * Math.sin((2 * Math.PI * 16 * t) / 65536) + 4e-6 * Math.sin(t * t),
  );
  function read(start, stop, wanted = allChannels(header)) {
    return wanted.map((k) => {
      const samples = new Float64Array(stop - start);
      for (let t = start; t < stop; t++) samples[t - start] = period[((t % 65536) * (2 * k + 9)) & 65535];
      return samples;
    });
  }
  return { header, read, close() {} };
}
