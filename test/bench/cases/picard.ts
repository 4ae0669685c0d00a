import { likelihood } from "../race/quality.ts";
import { fitByPeer, fitByUs, picardLimit, quickestPicard, race } from "../race/race.ts";

export default () =>
  race({
    title: "Extended Picard to a gradient of 1e-5, Unweave / python-picard",
    ours: (input, seed) => fitByUs(input, "picard", {}, seed),
    theirs(input, seed, size) {
      const variant = quickestPicard(input);
      const way = `${variant.numexpr ? "with" : "without"} numexpr`;
      return [{ ...fitByPeer(input, { solver: "picard", seed, maxIterations: picardLimit(size), ...variant }), way }];
    },
    peerRuns: { motor: 3 },
    quality: likelihood,
    qualityName: "Log-likelihood",
  });
