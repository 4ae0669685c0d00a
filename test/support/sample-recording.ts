import { recordingFromSamples } from "../../common/model/recording.ts";

const ELECTRODES = [
  ["Fp1", [-0.029, 0.084, -0.007]],
  ["Fp2", [0.03, 0.085, -0.007]],
  ["C3", [-0.065, -0.012, 0.064]],
  ["C4", [0.067, -0.011, 0.064]],
  ["Oz", [0, -0.115, 0.015]],
];

/**
 * 4 s at 250 Hz of five EEG channels with positions (C4 is bad) and an EOG channel, with events, a date, a subject and
 * filters. Each channel has its own frequency, size and offset, so that a swap or a shift shows. `changes` replaces
 * fields of the header, and the samples follow its channels and its `segments` or `sampleCount`.
 */
export function sampleRecording(changes = {}) {
  const segments = changes.segments ?? [{ onset: 0, sampleCount: changes.sampleCount ?? 1000 }];
  const header = {
    format: "Sample",
    samplingRate: 250,
    channels: [
      ...ELECTRODES.map(([name, position]) => ({
        name,
        type: "eeg",
        unit: "V",
        position,
        ...(name === "C4" && { bad: true }),
      })),
      { name: "VEOG", type: "eog", unit: "V" },
    ],
    events: [
      { onset: 0.5, duration: 0, label: "target" },
      { onset: 1.2, duration: 0.4, label: "eyes closed" },
      { onset: 2, duration: 0, label: "Vidéo" },
      { onset: 3.1, duration: 0, label: "target" },
    ],
    startTime: "2021-03-04T10:20:30",
    subject: { id: "S01", name: "Ada Example", sex: "F", birthDate: "1990-05-17" },
    highpass: 0.1,
    lowpass: 70,
    warnings: [],
    ...changes,
    segments,
    sampleCount: segments.reduce((sum, segment) => sum + segment.sampleCount, 0),
  };
  const samples = header.channels.map(({ type, unit }, channel) => {
    const size = { V: 1e-5, T: 1e-13, "T/m": 1e-11 }[unit] ?? 1;
    return Float64Array.from({ length: header.sampleCount }, (_, sample) => {
      if (type === "stim") return sample % 200 >= 100 && sample % 200 < 110 ? 1 + Math.floor(sample / 200) : 0;
      const phase = (2 * Math.PI * sample) / header.samplingRate;
      return size * ((2 + channel) * Math.sin((3.3 + 2 * channel) * phase + channel) + 0.3 * (channel - 2));
    });
  });
  return recordingFromSamples(header, samples);
}

/** Two stretches of 2 s with a pause of 3 s between them, and an event in each. */
export function sampleWithGap(changes = {}) {
  return sampleRecording({
    segments: [
      { onset: 0, sampleCount: 500 },
      { onset: 5, sampleCount: 500 },
    ],
    events: [
      { onset: 0.5, duration: 0, label: "before" },
      { onset: 5.5, duration: 0.2, label: "after" },
    ],
    ...changes,
  });
}

/** Four trials of 1 s, from -0.2 s, in two conditions. */
export function sampleTrials(changes = {}) {
  const conditions = ["left", "right", "right", "left"];
  return sampleRecording({
    segments: conditions.map((_, trial) => ({ onset: trial, sampleCount: 250 })),
    trials: { tmin: -0.2, conditions },
    events: conditions.map((label, trial) => ({ onset: trial + 0.2, duration: 0, label })),
    ...changes,
  });
}
