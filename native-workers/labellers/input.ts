import type { Matrix } from "../../common/math/matrix.ts";
import type { ChannelType, Vec3 } from "../../common/model/recording.ts";
import type { HeadModel } from "../head/model.ts";
import type { Spectra } from "../signal/welch.ts";

/** `direction` is a unit vector from the centre of the head. */
export interface Sensor {
  name: string;
  type: ChannelType;
  direction?: Vec3;
}

/** A channel over the same samples as the sources beside it. */
export interface ChannelSignal {
  name: string;
  signal: Float32Array;
}

export interface HzRange {
  low: number;
  high: number;
}

/** Pieces of the sources, laid end to end. */
export interface Courses {
  sources: Float32Array[];
  eog: ChannelSignal[];
  /** The channels of `blinkRows`, in that order. */
  frontal: ChannelSignal[];
  /** Pieces that are long enough to show a pulse, where the recording has such. They need not be those above. */
  pulse: { sources: Float32Array[]; ecg: ChannelSignal[]; pieceSeconds: number };
}

export interface LabelInput {
  samplingRate: number;
  /** The rows of `mixing`. */
  sensors: Sensor[];
  mixing: Matrix;
  mixingImag?: Matrix;
  /** True where `mixing` only stands for maps that differ by band. */
  hasMapsPerBand?: boolean;
  spectra: Spectra;
  /** What the known filters let through. */
  passband: HzRange;
  /** For sources that are confined to bands: those of each component. */
  bands?: HzRange[][];
  head?: HeadModel;
  /** Without these, maps and spectra are judged alone. */
  courses?: Courses;
}
