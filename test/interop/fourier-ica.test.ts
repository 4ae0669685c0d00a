import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { fromRows } from "../../common/math/matrix.ts";
import { columnCosines } from "../../native-workers/measures/inner-products.ts";
import { fourierIca } from "../../native-workers/methods/fourier-ica/method.ts";
import { mapsOf } from "../support/fourier-runs.ts";
import { fitSignals } from "../support/gaussian-sources.ts";
import { runPython } from "../support/python.ts";
import { scratchFolder } from "../support/scratch.ts";
import { testTeam } from "../support/team.ts";
import { RATE, travellingWaves } from "../support/travelling-waves.ts";

test("plain complex FastICA in NumPy finds the same maps, in the same order", () => {
  const { signals } = travellingWaves(1, { channelCount: 9, count: 2, frequencies: [10, 20], seconds: 60 });
  signals[0][992] = 0.1;
  const path = join(scratchFolder(), "samples.f64");
  writeFileSync(path, fromRows(signals).data);
  const options = { dimensions: 4, tolerance: 1e-6, maxIterations: 2000 };
  const script = resolve(import.meta.dirname, "../bench/peers/fourier_ica.py");
  const peer = runPython(script, { path, channelCount: 9, samplingRate: RATE, ...options });
  const ours = fitSignals(testTeam(1), fourierIca, signals, options);
  expect([ours.converged, peer.converged, ours.details.outlierCount]).toEqual([true, true, 2]);
  const { data } = columnCosines(mapsOf(ours), { ...fromRows(peer.real), imag: fromRows(peer.imag).data });
  peer.objective.forEach((value, k) => {
    expect(ours.details.objective[k]).toBeCloseTo(value, 4);
    expect(data[5 * k]).toBeGreaterThan(0.9999);
  });
});
