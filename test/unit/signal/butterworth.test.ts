import { expect, test } from "vitest";
import { butterworth } from "../../../native-workers/signal/butterworth.ts";

const RATE = 250;
const wave = (hz, offset = 0) =>
  Float64Array.from({ length: 20 * RATE }, (_, t) => offset + Math.cos((2 * Math.PI * hz * t) / RATE));

test.each([2, 4, 8])(
  "a wave keeps its phase and gets the squared gain of a Butterworth filter of order %i",
  (order) => {
    const ratio = (a, b) => Math.tan((Math.PI * a) / RATE) / Math.tan((Math.PI * b) / RATE);
    for (const hz of [1, 2, 10, 30, 50]) {
      const gain = 1 / (1 + ratio(2, hz) ** (2 * order)) / (1 + ratio(hz, 30) ** (2 * order));
      const [input, output] = [wave(hz), butterworth(wave(hz), RATE, { low: 2, high: 30 }, order)];
      for (const t of [2500, 2503, 2531]) expect(output[t]).toBeCloseTo(gain * input[t], 6);
    }
  },
);

test("an offset causes no ringing at the ends", () => {
  const [plain, raised] = [0, 1e4].map((offset) => butterworth(wave(10, offset), RATE, { low: 1 }));
  expect(Math.max(...plain.map((value, t) => Math.abs(value - raised[t])))).toBeLessThan(1e-6);
});
