import { expect, test } from "vitest";
import { distance, norm } from "../../common/math/vec3.ts";
import { electrodePosition } from "../../common/model/recording.ts";
import { standardPosition, withStandardPositions } from "../../common/model/standard-positions.ts";
import { applyCorrections } from "../../main/formats/channels/corrections.ts";
import { electrodeDirections, sensorDirections } from "../../native-workers/head/sensor-directions.ts";
import { fitHeadSphere } from "../../native-workers/head/sphere-fit.ts";
import { withHeader } from "../../native-workers/recording/channels.ts";
import { interpolated } from "../../native-workers/stages/interpolate/interpolate.ts";
import { readAll, recordingOf, signalOf } from "../support/in-memory.ts";
import { testTeam } from "../support/team.ts";

const placed = (name) => withStandardPositions([{ name, type: "eeg", unit: "V" }])[0];
const recordingNamed = (names) =>
  recordingOf(
    names.map((_, row) => signalOf(10, (t) => Math.sin(row + t))),
    { names },
  );

test.each([
  ["Fp1-F7", "Fp1", "F7"],
  ["EEG Fpz-Cz", "Fpz", "Cz"],
  ["T3-T5", "T7", "P7"],
  ["A1-T3", "A1", "T7"],
  ["T8-P8-1", "T8", "P8"],
  ["T8-P8 #2", "T8", "P8"],
])("%s lies on the scalp midway between %s and %s, and is no electrode", (name, first, second) => {
  const channel = placed(name);
  const ends = [standardPosition(first), standardPosition(second)];
  expect(channel.bipolar).toEqual(ends);
  expect(norm(channel.position)).toBeCloseTo(norm(ends[0]), 12);
  expect(distance(channel.position, ends[0])).toBeCloseTo(distance(channel.position, ends[1]), 12);
  expect(distance(channel.position, ends[0])).toBeLessThan(0.6 * distance(ends[0], ends[1]));
  expect(electrodePosition(channel)).toBeUndefined();
});

test.each(["Fp1-Ref", "Fp1-LE", "Fp1-A1", "EEG Fp1-M2"])("%s stays an electrode against a common reference", (name) => {
  expect(electrodePosition(placed(name))).toEqual(standardPosition("Fp1"));
});

test.each(["A2-A1", "FT9-FT10", "Cz-Cz", "Fp1-X1", "Fp1-F7-T3"])("%s gets no position", (name) => {
  expect(placed(name)).toEqual({ name, type: "eeg", unit: "V" });
});

test("a bipolar channel that is renamed loses its places", () => {
  const renamed = applyCorrections(recordingNamed(["Fp1-F7"]), [{ channel: "Fp1-F7", name: "Left" }]);
  expect(renamed.header.channels[0]).toEqual({ name: "Left", type: "eeg", unit: "V" });
});

test("bipolar channels have directions for removals, but outline no head and give no labeller a map", () => {
  const { header } = recordingNamed(["Fp1-F7", "F7-T3", "T3-T5", "T5-O1"]);
  expect(sensorDirections(header).filter(Boolean)).toHaveLength(4);
  expect(electrodeDirections(header).filter(Boolean)).toHaveLength(0);
  expect(fitHeadSphere(header)).toBeUndefined();
});

test("interpolation neither uses nor rebuilds a bipolar channel", () => {
  const team = testTeam(1);
  const rebuilt = (names, badName) => {
    const recording = recordingNamed(names);
    const channels = recording.header.channels.map((channel) => ({ ...channel, bad: channel.name === badName }));
    return readAll(interpolated(team, withHeader(recording, { channels })), [0]);
  };
  const electrodes = ["Cz", "Fz", "Pz", "C3", "C4"];
  expect(rebuilt([...electrodes, "Fz-Cz"], "Cz")).toEqual(rebuilt(electrodes, "Cz"));
  expect(() => rebuilt([...electrodes, "Fz-Cz"], "Fz-Cz")).toThrow("Fz-Cz has no position");
});
