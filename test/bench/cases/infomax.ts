import { likelihood } from "../race/quality.ts";
import { fitByPeer, fitByUs, race } from "../race/race.ts";

/** MNE's own limit is 500, which would take most of an hour. Where it is cut short, the speed is a lower bound. */
const MOST_PASSES = { motor: 100, eeg64: 40, eeg128: 20, meg: 60, quick: 20 };

export default () =>
  race({
    title: "The same likelihood or better, Unweave's Picard / MNE-Python's extended Infomax",
    ours: (input, seed) => fitByUs(input, "picard", {}, seed),
    theirs(input, seed, { id }) {
      const run = fitByPeer(input, { solver: "infomax", seed, maxIterations: MOST_PASSES[id] });
      return [{ ...run, way: run.iterations < MOST_PASSES[id] ? "" : `peer limited to ${MOST_PASSES[id]} passes` }];
    },
    peerRuns: {},
    quality: likelihood,
    qualityName: "Log-likelihood",
  });
