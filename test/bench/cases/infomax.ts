import { likelihood } from "../race/quality.ts";
import { fitByPeer, fitByUs, race } from "../race/race.ts";

/** MNE allows 500 passes of seconds each. Cut short below our likelihood, it gives a lower bound on the speed. */
const passesFor = ({ id }) => (process.env.FULL ? 500 : id === "motor" ? 25 : 10);

export default () =>
  race({
    title: "The same likelihood or better, Unweave's Picard / MNE-Python's extended Infomax",
    ours: (input, seed) => fitByUs(input, "picard", {}, seed),
    theirs(input, seed, size) {
      const run = fitByPeer(input, { solver: "infomax", seed, maxIterations: passesFor(size) });
      // It reports the limit whether or not it has converged.
      return [{ ...run, converged: Boolean(process.env.FULL), way: `at most ${passesFor(size)} passes` }];
    },
    peerRuns: {},
    quality: likelihood,
    qualityName: "Log-likelihood",
  });
