/** The limits by which channels and spans are called bad. */
export interface BadDataRule {
  version: string;
  /** A noisy channel has this many times the amplitude of the median channel of its type, */
  noisyRatio: number;
  /** and its logarithm lies this many robust deviations above the median. */
  noisyDeviations: number;
  /** Of a channel with the one that it follows best. */
  leastCorrelation: number;
  /** The variance of a bridged pair's difference, against that of the usual channel and its nearest. */
  bridgeRatio: number;
  /** In a bad second, the median channel has this many times its usual amplitude, */
  widespreadRatio: number;
  /** or one channel has this many. Blinks stay below both. */
  singleRatio: number;
}

/** For the window's suggestions and for warnings. Nothing that is stored depends on it, so it may improve freely. */
export const SUGGESTION_RULE: BadDataRule = {
  version: "1",
  noisyRatio: 3,
  noisyDeviations: 4,
  leastCorrelation: 0.4,
  bridgeRatio: 0.02,
  widespreadRatio: 5,
  singleRatio: 30,
};

/**
 * What "auto" marks. Frozen, with the code in this folder that reads it: it decides the data of a fit, and so the
 * meaning of component numbers in users' scripts. It also resolves the choices that files of 0.1 did not store.
 */
export const AUTO_RULE: BadDataRule = {
  version: "0.1",
  noisyRatio: 3,
  noisyDeviations: 4,
  leastCorrelation: 0.4,
  bridgeRatio: 0.02,
  widespreadRatio: 5,
  singleRatio: 30,
};
