import { join } from "node:path";
import { exportRecording } from "../../main/formats/export.ts";
import { simulateClinicalEeg } from "../../native-workers/simulate/clinical.ts";

/** Writes a short simulated EEG with blinks and alpha, and returns its path. */
export async function writeDemoFile(folder, name = "eeg.edf", options = {}, seed = 1) {
  const { recording } = simulateClinicalEeg(seed, { channelCount: 12, seconds: 60, samplingRate: 128, ...options });
  return (await exportRecording(recording, join(folder, name), { force: true })).files[0];
}
