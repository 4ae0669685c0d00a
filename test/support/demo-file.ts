import { join } from "node:path";
import { exportRecording } from "../../main/formats/writing/export.ts";
import { simulateAudioVisual } from "../../native-workers/simulate/audio-visual.ts";
import { simulateClinicalEeg } from "../../native-workers/simulate/clinical.ts";

/** Writes a short simulated EEG with blinks and alpha, and returns its path. */
export async function writeDemoFile(folder, name = "eeg.edf", options = {}, seed = 1) {
  const { recording } = simulateClinicalEeg(seed, { channelCount: 12, seconds: 60, samplingRate: 128, ...options });
  return (await exportRecording(recording, join(folder, name), { force: true })).files[0];
}

/** Writes a short simulated MEG with auditory, visual and audio-visual trials, and returns its path. */
export async function writeEvokedFile(folder) {
  const { recording } = simulateAudioVisual(1, { trialsPerCondition: 12 });
  return (await exportRecording(recording, join(folder, "evoked.fif"), { force: true })).files[0];
}
