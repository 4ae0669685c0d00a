import { likelihood } from "../race/quality.ts";
import { fitByPeer, fitByUs, PEER_LIMIT, quickestPicard, race } from "../race/race.ts";

export default () =>
  race({
    title: "Extended Picard to a gradient of 1e-5, edition 1 / edition 2 / python-picard",
    ours: (input, seed) => fitByUs(input, "picard", {}, seed),
    theirs(input, seed) {
      const variant = quickestPicard(input);
      const way = `${variant.numexpr ? "with" : "without"} numexpr`;
      return [{ ...fitByPeer(input, { solver: "picard", seed, maxIterations: PEER_LIMIT, ...variant }), way }];
    },
    quality: likelihood,
    qualityName: "Log-likelihood",
  });
