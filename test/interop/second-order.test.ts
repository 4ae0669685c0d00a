import { afterAll, beforeAll, expect, test } from "vitest";
import { fromRows, toRows } from "../../common/math/matrix.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { diagonalisePham } from "../../native-workers/linalg/pham.ts";
import { amariIndex } from "../../native-workers/measures/amari.ts";
import { ajdc } from "../../native-workers/methods/ajdc/method.ts";
import { sobi } from "../../native-workers/methods/sobi/method.ts";
import { ssd } from "../../native-workers/methods/ssd/method.ts";
import { spectralCovariances } from "../support/spectral-covariances.ts";
import { evenEdges } from "../../native-workers/signal/spectral-plan.ts";
import { createTeam } from "../../native-workers/backend/threads/team.ts";
import { expectWithin } from "../support/close-to.ts";
import { fitSignals, gaussianMixture, RATE, streamOfSignals, worstCosine } from "../support/gaussian-sources.ts";
import { askPeer } from "./peer.ts";

const team = createTeam(2);
// More sources than channels, and noise: no solution is exact, so agreement shows that the criteria are the same.
const { signals } = gaussianMixture(team, 1, {
  ...{ count: 10, channels: 8, noise: 0.2, widthHz: 3 },
  hz: (k) => 2 + 4 * k,
  gain: (k, time) => (time < 0.5 ? 1 : 0.5 + k / 5),
});
const LAGS = [1, 2, 3, 5, 8, 13];
/** One band for each bin from 2 to 40 Hz. */
const BINS = { low: 1.5, high: 40.5, bands: 39, window: 1 };
let peers;

beforeAll(() => {
  peers = askPeer("second_order.py", { samples: signals.map((row) => [...row]), rate: RATE, lags: LAGS });
});
afterAll(() => team.close());

test("cospectra match SciPy's", () => {
  const stream = streamOfSignals(signals);
  const options = { edgesHz: evenEdges(BINS.low, BINS.high, BINS.bands), windowSeconds: 1 };
  const { covariances } = spectralCovariances(team, stream, stream.pieces, options, ignoreProgress);
  expectWithin(covariances.map(toRows), peers.cospectra, 1e-12 * peers.cospectra[0][0][0]);
});

test("Pham's criterion has the minimum that qndiag finds", () => {
  const options = { tolerance: 1e-9, maxIterations: 1000 };
  const { unmixing } = diagonalisePham(team, peers.cospectra.map(fromRows), options, ignoreProgress);
  expect(amariIndex(unmixing, fromRows(peers.jdiag))).toBeLessThan(1e-6);
});

test("AJDC over frequency and condition matches pyRiemann's, and not without its weights", () => {
  const distance = (weighting) =>
    amariIndex(
      fitSignals(team, ajdc, signals, { ...BINS, conditions: "first,second", weighting }).unmixing,
      fromRows(peers.ajdc),
    );
  // pyRiemann's Hann window is the symmetric one, which is a sample shorter.
  expect(distance("non-diagonality")).toBeLessThan(1e-3);
  expect(distance("equal")).toBeGreaterThan(5e-3);
});

test("SOBI matches pyRiemann's Jacobi rotations of NumPy's lagged covariances", () => {
  const lags = LAGS.map((lag) => (1000 * lag) / RATE).join(",");
  expect(
    amariIndex(fitSignals(team, sobi, signals, { lags, tolerance: 1e-9 }).unmixing, fromRows(peers.sobi)),
  ).toBeLessThan(1e-5);
});

test("the first map of SSD matches that of MNE-Python, which filters in time", () => {
  const { mixing } = fitSignals(team, ssd, signals, { gap: 0 }, { components: 1 });
  expect(worstCosine(fromRows(peers.ssd), mixing)).toBeGreaterThan(0.999);
});
