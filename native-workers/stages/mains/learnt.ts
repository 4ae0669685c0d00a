/** One spectral line of the mains. */
export interface MainsLine {
  /** Where the line lies in the recording. */
  hz: number;
  /** 1 for the fundamental. */
  harmonic: number;
  /** True where sampling has folded the harmonic to a lower frequency. */
  isAlias: boolean;
  /** How far from `hz` the line's peak is looked for in each frame. */
  driftHz: number;
  /** Nothing farther than this from the peak is changed. */
  reachHz: number;
}

export interface MainsSettings {
  /** The nearest power of two of samples is used, or less in a short segment. Frames overlap by half. */
  frameSeconds: number;
  /** A frame is left alone unless the line has this many times the background's power. */
  leastPeak: number;
  /** A line reaches at most this many bins for each time that its amplitude exceeds the background's. */
  spread: number;
  /** Farther than this from the peak, only power that is matched on the peak's other side counts as mains. */
  nearHz: number;
  /** The line ends where its sidebands have fallen to this many times the background's power. */
  leastSideband: number;
  /** Up to this distance, a pair of peaks beyond the line's end is mains too: their size swells rhythmically. */
  detachedHz: number;
  /** A sideband holds at most this many times the power of its mirror image. Any more is not mains. */
  mostAsymmetry: number;
  /**
   * A line with `strongPeak` times the background's power is lowered to `strongLevel` times it. Frames that are scaled
   * so far cancel in part where they overlap, and would otherwise leave a hole.
   */
  strongPeak: number;
  strongLevel: number;
  /** So close to the peak, a weaker line is taken out whole. Farther out, it is lowered to the background. */
  coreHz: number;
  /** How much signal is fitted to continue the lines beyond an end or into a gap. */
  edgeSeconds: number;
  /** How many lines, the strongest first, are so continued. */
  edgeLines: number;
  /** A channel that holds one value for so long is dead there. */
  flatSeconds: number;
}

export interface LearntMains {
  /** The strongest first. Empty where there is nothing to remove. */
  lines: MainsLine[];
  /** Strong aliases that are left in, because they lie among the brain's own rhythms. */
  keptAliases: { hz: number; channel: string }[];
  /** The measured frequency of the fundamental; null without lines. */
  fundamentalHz: number | null;
  /** The channels that are cleaned. */
  channels: string[];
  /** Those of them that sum to zero, as on an average reference, and must go on doing so. */
  zeroSum: string[];
  settings: MainsSettings;
}
