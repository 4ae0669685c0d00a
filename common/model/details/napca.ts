/** What NAPCA found, as a method or as the first stage of one. */
export interface EvokedSpectrum {
  /** For every direction that was searched, its power after the stimulus over its power before. Largest first. */
  eigenvalues: number[];
  /** The largest eigenvalue that steady noise would give. */
  chanceLevel: number;
  /** How many eigenvalues lie above that. It may be 0. */
  suggestedDimension: number;
  /** How many directions were kept. */
  dimension: number;
}

/** Component k has eigenvalue k. */
export interface NapcaDetails extends EvokedSpectrum {
  kind: "napca";
}
