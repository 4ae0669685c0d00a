import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Channel, RecordingHeader } from "../../common/model/recording.ts";
import { withStandardPositions } from "../../common/model/standard-positions.ts";
import type { RecordingView } from "../../common/api/views.ts";
import { viewRecording } from "../pipeline/views/recording.ts";

/**
 * Enough of a recording to draw a decomposition's maps, where the project has never seen its header: one that was
 * migrated while its files were missing. Only electrodes with standard names get a place.
 */
export function headerOfDecomposition({ channels, components, binHz, sampleCount }: Decomposition): RecordingView {
  const header: RecordingHeader = {
    format: "unknown",
    samplingRate: 2 * binHz * (components[0].spectrum.length - 1),
    sampleCount,
    channels: withStandardPositions(channels.map((name): Channel => ({ name, type: "eeg", unit: "V" }))),
    events: [],
    segments: [{ onset: 0, sampleCount }],
    warnings: [],
  };
  return viewRecording({ source: { header, files: [] } });
}
