/** One direction in which muscle was seen. Spectra are power densities of `filter` times the channels. */
export interface MuscleSource {
  /** The weight of each channel in the source's signal, and the signal's share in each channel. */
  filter: number[];
  pattern: number[];
  /** The muscle's spectrum, up to a factor that is measured from moment to moment. */
  shape: number[];
  /** The spectrum of everything else. */
  background: number[];
  /** True where the muscle never relaxes, so that it is removed outside the bursts too. */
  isSteady: boolean;
}

/** What was learnt of one sensor type over a few minutes. */
export interface MuscleEpoch {
  /** Seconds on the recording's clock. Neighbouring epochs fade into each other. */
  from: number;
  to: number;
  /** An index into `groups`. */
  group: number;
  /** The highest frequency at which the muscle's strength is measured. */
  topHz: number;
  sources: MuscleSource[];
}

export interface SensorGroup {
  channels: string[];
  /** Each channel's power density at high frequencies while it is calm. It serves bursts that a reviewer adds. */
  calmDensities: number[];
}

export interface MuscleSettings {
  /** Frames overlap by half. Spectra are given from `firstHz` in steps of one over this, and hold their last value. */
  frameSeconds: number;
  firstHz: number;
  /** The muscle's strength is measured from this frequency up, and is the median of so many frames. */
  measuredFromHz: number;
  medianFrames: number;
  /** One frame may be stronger than that median by this factor, as at the height of a burst. */
  mostSurge: number;
  /**
   * Power of more than so many times what muscle and background explain is spared: in one frame, which is a spike, or
   * in the median of `medianFrames`, which is a rhythm.
   */
  mostInFrame: number;
  mostLasting: number;
  /** What is subtracted goes through a high-pass with this edge and order. */
  edgeHz: number;
  edgeOrder: number;
  /** How long a removal takes to set in and to end. */
  rampSeconds: number;
  /** The length of a burst that a reviewer adds. */
  addedSeconds: number;
  /** A channel that holds one value for so long is dead there. */
  flatSeconds: number;
}

export interface LearntMuscle {
  groups: SensorGroup[];
  epochs: MuscleEpoch[];
  /** In the order of time, without overlaps. */
  bursts: [onset: number, duration: number][];
  /** The channels with steady fast activity that was left in, because it may be muscle or brain. */
  doubtful: string[];
  settings: MuscleSettings;
}
