import { projectToScalp } from "../../../common/plot/scalp.ts";
import { unitName } from "../../../common/model/units.ts";
import type { PreparedView, RecordingView } from "../../../common/api/views.ts";
import { designFilter, filterGain, notchFrequencies } from "../../../native-workers/signal/filter-design.ts";
import type { OpenedFile } from "../../formats/format.ts";
import type { Analysis } from "../analysis.ts";
import { signatureOf } from "../../io/checksum.ts";
import { fittableChannels } from "../fit/fit-data.ts";
import { expectedRank } from "../fit/rank.ts";
import { electrodeDirections, sensorDirections } from "../../../native-workers/head/sensor-directions.ts";

export function viewRecording({
  source: { header, files },
}: {
  source: Pick<OpenedFile, "header" | "files">;
}): RecordingView {
  const { format, samplingRate, sampleCount, segments, startTime, warnings } = header;
  // A map must not mix differences of potential with potentials, so bipolar channels are drawn only on their own.
  const electrodes = electrodeDirections(header);
  const directions = electrodes.some(Boolean) ? electrodes : sensorDirections(header);
  const channels = header.channels.map(({ name, type, unit, nativeRate, unitAssumed, standardPosition }, index) => ({
    ...{ name, type, unit, nativeRate, unitAssumed, standardPosition },
    storedUnit: unitName(unit, header.channels[index].unitFactor ?? 1),
    point: directions[index] && projectToScalp(directions[index]),
  }));
  return {
    format,
    samplingRate,
    sampleCount,
    segments,
    startTime,
    warnings,
    channels,
    hasTrials: Boolean(header.trials),
    isSimulated: header.subject?.id === "simulated",
    signature: signatureOf(files),
  };
}

function filterResponse({ source, pipeline }: Analysis): PreparedView["response"] {
  const { filters } = pipeline.prepare;
  const { samplingRate } = source.header;
  const taps = designFilter(filters, samplingRate);
  if (!taps) return undefined;
  const lowest = Math.min(1, filters.highpass ?? 1) / 10;
  const sweep = Array.from({ length: 241 }, (_, step) => lowest * (samplingRate / 2 / lowest) ** (step / 240));
  const notches = (filters.notch ? notchFrequencies(filters.notch, samplingRate, filters.lowpass) : []).slice(0, 20);
  const hz = [...sweep, ...notches.flatMap((centre) => [centre - 1.5, centre, centre + 1.5])].sort((a, b) => a - b);
  const decibels = hz.map((at) => 20 * Math.log10(Math.max(1e-4, Math.abs(filterGain(taps, at, samplingRate)))));
  return { hz, decibels, seconds: taps.length / samplingRate };
}

export function viewPrepared(analysis: Analysis): PreparedView {
  const prepared = analysis.prepared();
  const { samplingRate, segments } = prepared.recording.header;
  const channels = fittableChannels(analysis);
  return {
    samplingRate,
    segments,
    badChannels: [...prepared.badReasons].map(([name, reason]) => ({ name, reason })),
    badSpans: prepared.badSpans,
    warnings: prepared.warnings,
    rank: channels.length >= 2 ? expectedRank(prepared, channels) : undefined,
    response: filterResponse(analysis),
  };
}
