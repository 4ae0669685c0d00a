import type { Separation } from "../../../common/model/decomposition.ts";
import { blockLength, blocksOf, longestRange, type SampleRange, totalLength } from "../../../common/model/timeline.ts";
import { createHeadModel } from "../../../native-workers/head/model.ts";
import { LEAST_PULSE_SECONDS } from "../../../native-workers/labellers/rules/heart.ts";
import type { Courses, HzRange, LabelInput, ChannelSignal } from "../../../native-workers/labellers/input.ts";
import { blinkRows } from "../../../native-workers/labellers/rules/map.ts";
import { createWelch, type Welch, windowLength } from "../../../native-workers/signal/welch.ts";
import type { Analysis } from "../analysis.ts";
import { channelsWhere, namesOf } from "../../../native-workers/recording/channels.ts";
import { projectionOf } from "../projection.ts";
import { goodRanges, spreadPieces } from "../../../native-workers/recording/ranges.ts";
import { electrodeDirections } from "../../../native-workers/head/sensor-directions.ts";
import type { FitData } from "./fit-data.ts";

/** Components x samples that are looked at: 200 MB. */
const MOST_VALUES = 5e7;
const PIECE_SECONDS = 20;
/** The heart is looked for in this much of the data. */
const PULSE_SECONDS = 80;

/** The sources and some channels over these ranges, laid end to end. */
function readCourses(
  { team, onProgress }: Analysis,
  { recording, channels }: FitData,
  separation: Separation,
  ranges: SampleRange[],
  extraChannels: number[],
  spectra?: { welch: Welch; size: number },
): { sources: Float32Array[]; signalsOf: (indices: number[]) => ChannelSignal[] } {
  const all = Array.from({ length: separation.unmixing.rows }, (_, k) => k);
  const sampleCount = totalLength(ranges);
  const signals = [...all, ...extraChannels].map(() => new Float32Array(sampleCount));
  const projection = projectionOf(team, recording, channels, separation);
  let filled = 0;
  for (const range of ranges) {
    for (const { start, stop } of blocksOf(range, Math.max(spectra?.size ?? 0, blockLength(channels.length)))) {
      onProgress({ stage: "Describing components", fraction: filled / sampleCount });
      const sources = projection.sources(start, stop, all);
      spectra?.welch.add(sources);
      [...sources, ...recording.read(start, stop, extraChannels)].forEach((samples, k) =>
        signals[k].set(samples, filled),
      );
      filled += stop - start;
    }
  }
  return {
    sources: signals.slice(0, all.length),
    signalsOf: (indices) =>
      indices.map((index) => ({
        name: recording.header.channels[index].name,
        signal: signals[all.length + extraChannels.indexOf(index)],
      })),
  };
}

function bandsOf({ spectral, unmixing }: Separation): HzRange[][] | undefined {
  return (
    spectral &&
    Array.from({ length: unmixing.rows }, (_, k) =>
      spectral.bands.filter(({ componentIds, mixing }) => componentIds?.includes(k + 1) ?? k < mixing.cols),
    )
  );
}

/** The maps, spectra and time courses of the components, with the EOG, ECG and frontal channels. */
export function labelInputOf(
  analysis: Analysis,
  data: FitData,
  separation: Separation,
): LabelInput & { courses: Courses } {
  const { header } = data.recording;
  const { samplingRate } = header;
  const count = separation.unmixing.rows;
  const directions = electrodeDirections(header);
  const sensors = data.channels.map((index) => ({ ...header.channels[index], direction: directions[index] }));
  const [eog, ecg] = ["eog", "ecg"].map((wanted) => channelsWhere(header, ({ type, bad }) => type === wanted && !bad));
  const frontal = blinkRows(sensors).map((row) => data.channels[row]);

  const ranges = spreadPieces(data.ranges, MOST_VALUES / count, PIECE_SECONDS * samplingRate);
  const size = windowLength(samplingRate, 2, longestRange(ranges));
  const welch = createWelch(analysis.team, count, size, samplingRate);
  const fitted = readCourses(analysis, data, separation, ranges, [...eog, ...ecg, ...frontal], { welch, size });

  // Trials are too short to show a pulse, but the recording that they were cut from is not.
  const isLong = ({ start, stop }: SampleRange): boolean => stop - start >= LEAST_PULSE_SECONDS * samplingRate;
  const pulseLength = Math.round(PULSE_SECONDS * samplingRate);
  const around = ranges.some(isLong) ? [] : goodRanges(header, analysis.prepared().badSpans).filter(isLong);
  const pulseRanges = around.length ? spreadPieces(around, pulseLength, PIECE_SECONDS * samplingRate) : ranges;
  const pulse = around.length ? readCourses(analysis, data, separation, pulseRanges, ecg) : fitted;
  const middle = (signal: Float32Array): Float32Array =>
    signal.subarray(Math.max(0, signal.length - pulseLength) >> 1).subarray(0, pulseLength);

  const head = createHeadModel(header, namesOf(header, data.channels));
  return {
    samplingRate,
    sensors,
    mixing: separation.mixing,
    mixingImag: separation.mixingImag,
    hasMapsPerBand: separation.spectral?.hasMapsPerBand,
    spectra: welch.result(),
    passband: { low: header.highpass ?? 0, high: header.lowpass || Infinity },
    bands: bandsOf(separation),
    head: "missing" in head ? undefined : head,
    courses: {
      sources: fitted.sources,
      eog: fitted.signalsOf(eog),
      frontal: fitted.signalsOf(frontal),
      pulse: {
        sources: pulse.sources.map(middle),
        ecg: pulse.signalsOf(ecg).map(({ name, signal }) => ({ name, signal: middle(signal) })),
        pieceSeconds: longestRange(pulseRanges) / samplingRate,
      },
    },
  };
}
