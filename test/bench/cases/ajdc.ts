import { diagonality } from "../race/quality.ts";
import { fitByPeer, fitByUs, race } from "../race/race.ts";

/** The peer's set: one cospectrum for each bin from 2 to 40 Hz, in each half. Its window is a power of two. */
function setOf({ samplingRate }) {
  const window = 2 ** Math.floor(Math.log2(samplingRate));
  const binHz = samplingRate / window;
  const [first, last] = [Math.ceil(2 / binHz), Math.floor(40 / binHz)];
  const bands = { low: (first - 0.5) * binHz, high: (last + 0.5) * binHz, bands: last - first + 1 };
  return { window, parameters: { ...bands, window: 1 / binHz, conditions: "first,second" } };
}

export default () =>
  race({
    title: "AJDC of 2 to 40 Hz in two conditions, each to its own tolerance, Unweave / pyRiemann",
    ours: (input, seed) => fitByUs(input, "ajdc", setOf(input).parameters, seed),
    theirs: (input, seed) => [fitByPeer(input, { solver: "ajdc", seed, window: setOf(input).window })],
    editions: [1],
    quality: diagonality,
    qualityName: "Minus Pham's criterion",
  });
