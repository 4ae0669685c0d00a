import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { identity, matrixOf } from "../../../common/math/matrix.ts";
import { createBandKernel } from "../../../native-workers/backend/kernels/band-filter.ts";
import { KernelCall } from "../../../native-workers/backend/kernels/call.ts";
import { coarseMoments, packTable } from "../../../native-workers/backend/kernels/coarse-moments.ts";
import {
  circularScoreMoments,
  crossTables,
  powerMoments,
} from "../../../native-workers/backend/kernels/complex-infomax.ts";
import { createCospectraSums } from "../../../native-workers/backend/kernels/cospectra.ts";
import { cubeMoments, oneUnitMoments } from "../../../native-workers/backend/kernels/fastica.ts";
import { outerProducts, sparsenessMoments } from "../../../native-workers/backend/kernels/fourier-ica.ts";
import { addPowerSpectra, convolve, flagMissing } from "../../../native-workers/backend/kernels/fourier.ts";
import { addFourthMoments } from "../../../native-workers/backend/kernels/fourth-moments.ts";
import { planeSums, rotatePlanes } from "../../../native-workers/backend/kernels/jacobi.ts";
import { addLagProducts } from "../../../native-workers/backend/kernels/lag-products.ts";
import { phamSums } from "../../../native-workers/backend/kernels/pham.ts";
import { combineChannels, multiplyColumns, multiplySquares } from "../../../native-workers/backend/kernels/products.ts";
import { weighWindows } from "../../../native-workers/backend/kernels/resample.ts";
import { sampleMoments, storeSamples, transformSamples } from "../../../native-workers/backend/kernels/samples.ts";
import { scoreMoments } from "../../../native-workers/backend/kernels/score-moments.ts";
import { passShiftedTrials } from "../../../native-workers/backend/kernels/shifted-trials.ts";
import { invertStack, multiplyStacks } from "../../../native-workers/backend/kernels/stacks.ts";
import { shortTimeTransform, tabulateWindows } from "../../../native-workers/backend/kernels/stft.ts";
import { allocateStack, allocateSymmetricStack, allocateTable } from "../../../native-workers/backend/layouts.ts";
import { RUNNER } from "../../../native-workers/backend/runner.ts";
import { instantiate } from "../../../native-workers/backend/threads/board.ts";
import { allocateChannels } from "../../../native-workers/backend/threads/channel-block.ts";
import { testTeam } from "../../support/team.ts";

const ones = (length) => new Float64Array(length).fill(1);
const filled = (rows, cols) => matrixOf(rows, cols, () => 1);
const tableOf = (team, channels = 6, samples = 70) => allocateTable(team, channels, samples);
const channelsOf = (team, channels = 3) => allocateChannels(team, channels, 64);
const framesOf = (team) => ({
  channels: channelsOf(team),
  frameCount: 7,
  hop: 8,
  windowLength: 16,
  binCount: 2,
  cosines: team.float64(16),
  sines: team.float64(16),
});
const planesOf = (team) => ({
  stack: allocateSymmetricStack(team, 3, 5),
  planes: [
    [0, 1],
    [2, 3],
  ],
});

/** The typed functions that come in two steps, as one. */
function addCospectra(team, { channels, windowCount, ...plan }) {
  createCospectraSums(team, plan).add({ channels, windowCount });
}

function filterBands(team, { signals, firstSamples, ...plan }) {
  createBandKernel(team, plan)({ signals, firstSamples });
}

/** Each typed function, with good arguments whose arrays are no longer than they must be. */
const CALLS = [
  [storeSamples, (team) => ({ channels: channelsOf(team), out: tableOf(team, 3, 64) })],
  [sampleMoments, (team) => ({ table: tableOf(team), origin: ones(6) })],
  [transformSamples, (team) => ({ table: tableOf(team), matrix: filled(2, 6), mean: ones(6), out: tableOf(team, 2) })],
  [combineChannels, (team) => ({ weights: filled(2, 3), channels: channelsOf(team), out: channelsOf(team, 2) })],
  [
    multiplyColumns,
    (team) => ({
      left: { rows: 2, cols: 3, data: team.float64(6) },
      right: allocateStack(team, 1, 3, 5),
      out: allocateStack(team, 1, 2, 5),
    }),
  ],
  [
    multiplySquares,
    (team) => ({
      size: 4,
      left: team.float64(16),
      right: team.float64(16),
      out: team.float64(16),
      transposeLeft: true,
    }),
  ],
  [
    multiplyStacks,
    (team) => ({ left: allocateStack(team, 2, 4, 3), right: allocateStack(team, 2, 3, 5), transposeLeft: false }),
  ],
  [invertStack, (team) => ({ stack: allocateStack(team, 2, 3, 3), result: "inverse" })],
  [flagMissing, (team) => ({ channels: channelsOf(team) })],
  [convolve, (team) => ({ channels: channelsOf(team), taps: ones(5), size: 64 })],
  [addPowerSpectra, (team) => ({ channels: channelsOf(team), taper: ones(16), windowCount: 7, sums: ones(48) })],
  [
    addCospectra,
    (team) => ({
      channelCount: 3,
      taper: ones(16),
      size: 16,
      firstBins: [1, 3, 6],
      channels: channelsOf(team),
      windowCount: 7,
    }),
  ],
  [shortTimeTransform, framesOf],
  [tabulateWindows, (team) => ({ ...framesOf(team), gains: ones(3), out: tableOf(team, 6, 14) })],
  [
    weighWindows,
    (team) => ({
      channels: channelsOf(team),
      outputCount: 5,
      tapCount: 4,
      firsts: team.float64(5),
      weights: team.float64(20),
    }),
  ],
  [
    filterBands,
    () => ({
      size: 16,
      outputCount: 3,
      bands: [{ firstBin: 1, stopBin: 9, mixing: filled(3, 1), unmixing: filled(1, 2) }],
      signals: [ones(64), ones(64)],
      firstSamples: [0, 4],
    }),
  ],
  [planeSums, planesOf],
  [rotatePlanes, (team) => ({ ...planesOf(team), angles: ones(2) })],
  [phamSums, (team) => ({ matrices: allocateStack(team, 2, 3, 3), weights: ones(2), filters: identity(3) })],
  [
    addLagProducts,
    (team) => ({ table: tableOf(team), lags: [1, 2], start: 0, stop: 70, end: 70, sums: allocateStack(team, 2, 8, 8) }),
  ],
  [
    addFourthMoments,
    (team) => ({ table: tableOf(team, 3), firstPair: 1, pairCount: 5, sums: allocateSymmetricStack(team, 3, 6) }),
  ],
  [scoreMoments, (team) => ({ table: tableOf(team), unmixing: identity(6), withCurvature: true })],
  [packTable, (team) => ({ table: tableOf(team) })],
  [
    coarseMoments,
    (team) => ({ table: packTable(team, { table: tableOf(team) }), unmixing: identity(6), withCurvature: true }),
  ],
  [cubeMoments, (team) => ({ table: tableOf(team), unmixing: identity(6) })],
  [oneUnitMoments, (team) => ({ table: tableOf(team), filter: ones(6), contrast: "tanh" })],
  [sparsenessMoments, (team) => ({ table: tableOf(team), unmixing: identity(6), measure: "kurtosis" })],
  [outerProducts, (team) => ({ table: tableOf(team) })],
  [
    circularScoreMoments,
    (team) => ({ probes: [{ frames: tableOf(team, 8), stride: 2, unmixing: { ...identity(3), imag: ones(9) } }] }),
  ],
  [powerMoments, (team) => ({ frames: tableOf(team, 8), unmixing: filled(2, 3) })],
  [crossTables, (team) => ({ table: tableOf(team), others: team.float32(2 * 70 * 8), otherCount: 2 })],
  [
    passShiftedTrials,
    (team) => ({
      trialCount: 3,
      sourceCount: 2,
      bins: 4,
      spectra: team.float64(48),
      taylorPowers: team.float64(12),
      circleSize: 9,
      maxShift: 1.5,
      lagCount: 3,
      passes: [
        {
          action: "search",
          order: 2,
          model: { maps: identity(2), waveforms: filled(2, 8), amplitudes: filled(3, 2), latencies: filled(3, 2) },
        },
      ],
    }),
  ],
];

const OPTIONAL = ["mean", "imag"];
const REFUSAL = /^The kernel \w+ was called wrongly: /;

/** Every value within the arguments, as [its holder, its key, its path]. */
function* valuesOf(holder, path = "") {
  for (const [key, value] of Object.entries(holder)) {
    if (typeof value === "function") continue;
    yield [holder, key, path + key];
    if (typeof value === "object" && !ArrayBuffer.isView(value)) yield* valuesOf(value, `${path}${key}.`);
  }
}

describe.each(CALLS.map(([call, argsOf]) => [call.name, call, argsOf]))("%s", (_, call, argsOf) => {
  /** Replaces one value at a time by each that `spoil` returns for it, and expects a refusal every time. */
  function expectRefusals(spoil) {
    const team = testTeam(1);
    const args = argsOf(team);
    call(team, args);
    let refusals = 0;
    for (const [holder, key, path] of valuesOf(args)) {
      const good = holder[key];
      for (const bad of spoil(good, { team, key, isListed: Array.isArray(holder) })) {
        holder[key] = bad;
        expect(() => call(team, args), path).toThrow(REFUSAL);
        refusals++;
      }
      holder[key] = good;
    }
    expect(refusals).toBeGreaterThan(0);
  }

  test("refuses a missing argument or field, and a number that is not finite", () =>
    expectRefusals((value, { key, isListed }) => {
      if (typeof value === "number") return [undefined, NaN, Infinity, -Infinity];
      return isListed || OPTIONAL.includes(key) ? [] : [undefined];
    }));

  test("refuses an array that is one value short, of the wrong type, or outside the team's memory", () => {
    const otherTeam = testTeam(1);
    expectRefusals((array, { team }) => {
      if (!ArrayBuffer.isView(array)) return [];
      const allocate = (owner, type) => new type(...placeOf(owner.float64(array.length)), array.length);
      const wrong = [array.subarray(1), allocate(team, array instanceof Float64Array ? Float32Array : Float64Array)];
      if (!(array.buffer instanceof SharedArrayBuffer)) return wrong;
      const foreign = [array.slice(), allocate(otherTeam, array.constructor)];
      return [...wrong, ...foreign];
    });
  });
});

const placeOf = ({ buffer, byteOffset }) => [buffer, byteOffset];

test("the typed functions reach every kernel, each with as many arguments as it takes", () => {
  const wasm = readFileSync(new URL("../../../native-workers/backend/threads/kernels.wasm", import.meta.url));
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 65535, shared: true });
  // The team itself calls clearBytes when it allocates.
  const kernels = Object.entries(instantiate(new WebAssembly.Module(wasm), memory)).filter(
    ([name]) => name !== "clearBytes",
  );
  const team = testTeam(1);
  const passed = {};
  const run = (kernel, _tasks, _scratchBytes, args) => void (passed[kernel] ??= new Set()).add(args.length);
  const recorder = { ...team, [RUNNER]: { ...team[RUNNER], run } };
  for (const [call, argsOf] of CALLS) call(recorder, argsOf(team));
  expect(passed).toEqual(Object.fromEntries(kernels.map(([name, { length }]) => [name, new Set([length - 2])])));
});

test("a call of an unknown kernel, or with too few arguments or one that is not finite, is refused", () => {
  const team = testTeam(1);
  expect(() => new KernelCall(team, "addUp").run(1, 0, [])).toThrow("There is no kernel addUp.");
  const call = new KernelCall(team, "addPartials");
  expect(() => call.run(1, 0, [team.float64(4), 2])).toThrow("takes 3 arguments, not 2");
  expect(() => call.run(1, 0, [team.float64(4), 2, NaN])).toThrow("argument 3 must be finite");
  expect(() => call.run(NaN, 0, [team.float64(4), 2, 2])).toThrow("the task count must be a whole number");
});

test("an array is refused once its scope has ended, and accepted after the memory has grown", () => {
  const team = testTeam(1);
  const early = tableOf(team);
  const freed = team.scope(() => tableOf(team));
  expect(() => packTable(team, { table: freed })).toThrow(
    "table.data is not in the team's memory, or its scope has ended",
  );
  const late = team.float64(2 ** 24);
  expect(late.buffer).not.toBe(early.data.buffer);
  expect(sampleMoments(team, { table: early, origin: ones(6) }).mean).toEqual(ones(6).fill(-1));
});

test.each(
  [
    [addPowerSpectra, { windowCount: 8 }, "channels.sampleCount must be a whole number of at least 72, but is 64"],
    [addCospectra, { windowCount: 8 }, "channels.sampleCount must be a whole number of at least 72, but is 64"],
    [shortTimeTransform, { hop: 9 }, "channels.sampleCount must be a whole number of at least 70, but is 64"],
    [convolve, { size: 48 }, "size must be a power of two, but is 48"],
    [multiplySquares, { size: 3 }, "size must be a multiple of 2, but is 3"],
    [weighWindows, { outputCount: 1, tapCount: 1 }, "tapCount must be a multiple of 2, but is 1"],
    [planeSums, { planes: [[0, 4]] }, "each index in planes must be a whole number from 0 to 3, but is 4"],
    [addLagProducts, { end: 71 }, "end must be a whole number from 0 to 70, but is 71"],
    [addFourthMoments, { pairCount: 6 }, "pairCount must be a whole number from 0 to 5, but is 6"],
    [scoreMoments, { unmixing: identity(5) }, "unmixing.rows must be 6, but is 5"],
    [filterBands, { signals: [ones(64)] }, "signals.length must be 2, but is 1"],
  ].map(([call, ...rest]) => [call.name, call, ...rest]),
)("%s refuses sizes that do not fit its arrays", (_, call, change, message) => {
  const team = testTeam(1);
  const [, argsOf] = CALLS.find(([other]) => other === call);
  expect(() => call(team, { ...argsOf(team), ...change })).toThrow(message);
});

test("a window of the resampler may end at the last sample, but not beyond it", () => {
  const team = testTeam(1);
  const args = CALLS.find(([call]) => call === weighWindows)[1](team);
  args.firsts[4] = 60;
  expect(weighWindows(team, args).sampleCount).toBe(5);
  args.firsts[4] = 61;
  expect(() => weighWindows(team, args)).toThrow("each of firsts must be a whole number from 0 to 60, but is 61");
});
