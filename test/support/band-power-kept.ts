import { cleanedRecording } from "../../main/pipeline/clean.ts";
import { bandPower, createWelch } from "../../native-workers/signal/welch.ts";

/** The share of the EEG's power from `low` to `high` Hz that cleaning leaves. */
export function bandPowerKept(analysis, decomposition, low, high) {
  const [before, after] = [analysis.source, cleanedRecording(analysis, decomposition)].map((recording) => {
    const { channels, sampleCount, samplingRate } = recording.header;
    const eeg = [...channels.keys()].filter((index) => channels[index].type === "eeg");
    const welch = createWelch(analysis.team, eeg.length, 1024, samplingRate);
    welch.add(recording.read(0, sampleCount, eeg));
    const { power, binHz } = welch.result();
    return power.reduce((sum, density) => sum + bandPower(density, binHz, low, high), 0);
  });
  return after / before;
}
