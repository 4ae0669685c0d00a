import { expect, test } from "vitest";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { createStft } from "../../../native-workers/signal/stft.ts";
import { testTeam } from "../../support/team.ts";

const random = createRandom(1);
const signals = Array.from({ length: 19 }, () => Float64Array.from({ length: 200 }, random.normal));
const options = {
  samplingRate: 100,
  windowLength: 50,
  hop: 7,
  frequencies: [0, 3.3, 10, 31, 50],
  taper: "hann",
  removeMean: false,
};

test.each([
  [50, "hann"],
  [37, "hann"],
  [37, "none"],
])("the coefficients of %i samples with taper %s are the sums of the definition", (windowLength, taper) => {
  const { data, frameCount, binCount, width } = createStft(testTeam(), { ...options, windowLength, taper })(signals);
  expect(frameCount).toBe(Math.floor((200 - windowLength) / 7) + 1);
  const h = Array.from({ length: windowLength }, (_, t) =>
    taper === "hann" ? 1 - Math.cos((2 * Math.PI * (t + 0.5)) / windowLength) : 1,
  );
  let worst = 0;
  for (let row = 0; row < frameCount * binCount; row++) {
    const step = (2 * Math.PI * options.frequencies[row % binCount]) / 100;
    signals.forEach((samples, channel) => {
      const sum = (wave) =>
        h.reduce(
          (total, height, t) =>
            total + height * samples[7 * Math.floor(row / binCount) + t] * wave(-step * (t - (windowLength - 1) / 2)),
          0,
        ) / Math.hypot(...h);
      const at = 2 * width * row + channel;
      worst = Math.max(worst, Math.hypot(data[at] - sum(Math.cos), data[at + width] - sum(Math.sin)));
    });
  }
  expect(worst).toBeLessThan(1e-12);
});

test("with the mean removed, an offset reaches no bin", () => {
  const transform = createStft(testTeam(), { ...options, windowLength: 37, removeMean: true });
  const shifted = transform(signals.map((samples) => samples.map((value) => value + 1e4))).data;
  expect(transform(signals).data.every((value, at) => Math.abs(value - shifted[at]) < 1e-9)).toBe(true);
});

test("a block shorter than the window has no frames", () => {
  expect(createStft(testTeam(), options)([new Float64Array(49)]).frameCount).toBe(0);
});
