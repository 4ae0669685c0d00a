import { expect, test } from "vitest";
import { recordingFromSamples } from "../../../common/model/recording.ts";
import { subtractByBlocks } from "../../../native-workers/recording/subtract-by-blocks.ts";

test("blocks start anew in each segment, are computed once, and change only their own rows", () => {
  const header = {
    samplingRate: 1,
    sampleCount: 10,
    channels: ["a", "b", "c"].map((name) => ({ name, type: "eeg", unit: "V" })),
    segments: [
      { onset: 0, sampleCount: 5 },
      { onset: 9, sampleCount: 5 },
    ],
  };
  const source = recordingFromSamples(
    header,
    header.channels.map(() => new Float64Array(10).fill(10)),
  );
  const asked = [];
  const cleaned = subtractByBlocks(source, [2, 0], 3, ({ start, stop }) => {
    asked.push([start, stop]);
    return start === 5 ? undefined : [new Float64Array(stop - start).fill(start + 1), undefined];
  });
  expect([...cleaned.read(4, 9, [2])[0]]).toEqual([6, 10, 10, 10, 1]);
  const [a, b, c] = cleaned.read(0, 10);
  expect([...c]).toEqual([9, 9, 9, 6, 6, 10, 10, 10, 1, 1]);
  expect([...a, ...b]).toEqual(Array(20).fill(10));
  expect(asked.join(" ")).toBe("3,5 5,8 8,10 0,3");
});
