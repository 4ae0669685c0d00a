import type { Matrix } from "../math/matrix.ts";

export type Vec3 = [x: number, y: number, z: number];

/** Axial gradiometers (CTF, KIT) measure tesla and count as `mag`; `grad` is a planar gradiometer, in T/m. */
export const CHANNEL_TYPES = ["eeg", "mag", "grad", "ref_meg", "eog", "ecg", "emg", "resp", "stim", "misc"] as const;
export type ChannelType = (typeof CHANNEL_TYPES)[number];

export function isBrainType(type: ChannelType): boolean {
  return type === "eeg" || type === "mag" || type === "grad";
}

/** A MEG sensor in the device frame, in metres. `ez` is the coil's normal. */
export interface Coil {
  /** The FIF coil type, such as 3012 for a Neuromag planar gradiometer, without the compensation grade. */
  type: number;
  origin: Vec3;
  ex: Vec3;
  ey: Vec3;
  ez: Vec3;
}

export interface Channel {
  /** Unique within a recording. */
  name: string;
  type: ChannelType;
  /** The unit of what `read` returns: "V", "T" or "T/m", or for other quantities the file's own ("%"; "" for none). */
  unit: string;
  /** An electrode's position in the head frame, in metres: x to the right ear, y to the nose, z up. */
  position?: Vec3;
  /** True where the position comes from the electrode's name and not from a file. */
  standardPosition?: boolean;
  /**
   * For a derivation such as "Fp1-F7", the standard places of its two electrodes. Its `position` lies midway between
   * them, where there is no electrode: use `electrodePosition` for interpolation, head models and exports.
   */
  bipolar?: [plus: Vec3, minus: Vec3];
  coil?: Coil;
  /** The size of one digital step, in `unit`, where samples are stored as integers. */
  resolution?: number;
  /** What the reader multiplied the file's numbers by to get `unit`: 1e-6 for µV. Correcting a unit needs it. */
  unitFactor?: number;
  /** True where the file does not say its unit, so that `unitFactor` is an assumption. */
  unitAssumed?: boolean;
  /** The stored rate in Hz, where it is not the recording's. */
  nativeRate?: number;
  /** Marked bad in the file or its sidecars. */
  bad?: boolean;
}

/** The place of the one electrode that a channel measures. A bipolar channel has none. */
export function electrodePosition({ position, bipolar }: Channel): Vec3 | undefined {
  return bipolar ? undefined : position;
}

export interface RecordingEvent {
  /** Seconds from the first sample on the recording's clock, which runs on through gaps. */
  onset: number;
  duration: number;
  label: string;
}

/** A stretch without a break. Samples are numbered straight through the segments: a gap holds none. */
export interface Segment {
  onset: number;
  sampleCount: number;
}

/** Present where the segments are trials (or averages) of equal length, laid end to end on the clock. */
export interface TrialInfo {
  /** The time of each trial's first sample relative to its event, in seconds. */
  tmin: number;
  /** The condition of each segment. */
  conditions: string[];
  /** For averages: how many trials went into each. */
  averaged?: number[];
}

/** Directions to be projected out of the named channels (signal-space projection). */
export interface Projector {
  name: string;
  channels: string[];
  /** vectors x channels */
  vectors: Matrix;
  /** True where the stored samples have it applied already. `read` never applies one. */
  applied: boolean;
}

/** CTF synthetic gradiometers: channel at this grade = channel at grade 0 - weights x references, in SI units. */
export interface Compensation {
  grade: number;
  channels: string[];
  references: string[];
  weights: Matrix;
}

export interface MegInfo {
  /** 4x4, acts on the column [x y z 1]. Absent where the head's position was not measured. */
  deviceToHead?: Matrix;
  /** The number of dimensions that signal-space separation left in the MEG channels. */
  sssRank?: number;
  /** The grade of the samples as `read` returns them. */
  compensationGrade?: number;
  compensations?: Compensation[];
}

/** A digitised point in the head frame, in metres. */
export interface HeadPoint {
  kind: "nasion" | "lpa" | "rpa" | "hpi" | "eeg" | "shape";
  position: Vec3;
}

export interface Subject {
  id?: string;
  name?: string;
  sex?: "F" | "M";
  /** YYYY-MM-DD */
  birthDate?: string;
}

/** Plain data, so that it crosses threads. */
export interface RecordingHeader {
  /** For people: "EDF+", "BrainVision". */
  format: string;
  /** In Hz. With mixed rates, the highest among the EEG and MEG channels. */
  samplingRate: number;
  sampleCount: number;
  channels: Channel[];
  /** Annotations and markers, sorted by onset. Codes on trigger channels are found by `formats/triggers.ts`. */
  events: RecordingEvent[];
  /** At least one; the first has onset 0. */
  segments: Segment[];
  trials?: TrialInfo;
  /** The clock time of the first sample, YYYY-MM-DDThh:mm:ss[.ffffff], with a Z only where the file says UTC. */
  startTime?: string;
  subject?: Subject;
  /** The edges in Hz of filters that the samples have been through, where known. */
  highpass?: number;
  lowpass?: number;
  meg?: MegInfo;
  projectors?: Projector[];
  headPoints?: HeadPoint[];
  /** What a writer of the same format carries over unread, such as FIF's measurement info. It may name the subject. */
  carried?: {
    format: string;
    bytes: Uint8Array;
    /** Tells the writer to clear names and ids from the bytes, and to take dates from this header. */
    anonymise?: boolean;
  };
  /** What was assumed or repaired on reading, each a full sentence. */
  warnings: string[];
}

/** Readers and pipeline steps alike are recordings, so steps stack and nothing is ever in memory whole. */
export interface Recording {
  header: RecordingHeader;
  /**
   * Samples [start, stop) of the given channels (default: all), at the header's rate, one new array per channel.
   * A sample's value does not depend on the range that was asked for.
   */
  read(start: number, stop: number, channels?: number[]): Float64Array[];
  /** Samples of one channel that has a `nativeRate`, numbered and spaced at that rate. */
  readNative?(channel: number, start: number, stop: number): Float64Array;
  close(): void;
}

export function allChannels(header: Pick<RecordingHeader, "channels">): number[] {
  return header.channels.map((_, index) => index);
}

/** A recording over samples that are in memory. */
export function recordingFromSamples(header: RecordingHeader, samples: (Float32Array | Float64Array)[]): Recording {
  return {
    header,
    read: (start, stop, channels = allChannels(header)) =>
      channels.map((channel) => new Float64Array(samples[channel].subarray(start, stop))),
    close: () => {},
  };
}
