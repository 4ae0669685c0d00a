import { likelihood } from "../race/quality.ts";
import { fitByPeer, fitByUs, PEER_LIMIT, race } from "../race/race.ts";

export default () =>
  race({
    title: "The same likelihood or better, Picard in edition 1 / in edition 2 / MNE-Python's extended Infomax",
    ours: (input, seed) => fitByUs(input, "picard", {}, seed),
    theirs: (input, seed) => [fitByPeer(input, { solver: "infomax", seed, maxIterations: PEER_LIMIT })],
    peerRuns: { motor: 1, eeg64: 1, eeg128: 1, meg: 1 },
    quality: likelihood,
    qualityName: "Log-likelihood",
  });
