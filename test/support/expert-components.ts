import { readFileSync } from "node:fs";
import { matrixOf } from "../../common/math/matrix.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { createHeadModel } from "../../native-workers/head/model.ts";
import { unit } from "../../common/math/vec3.ts";
import { labelComponents } from "../../native-workers/labellers/rules/label.ts";
import { electrodeCap } from "../../native-workers/simulate/sensors.ts";
import { recordingPath } from "./recordings.ts";

/** The picture's value in a direction. Its edge lies `plotRadius` x 180° from the vertex, and its first row is the nose's. */
function valueAt({ map, plotRadius }, [x, y, z]) {
  const radius = Math.acos(z) / Math.PI / plotRadius;
  const [col, row] = [x, -y].map((part) => 15.5 * (1 + (radius * part) / (Math.hypot(x, y) || 1)));
  let [sum, weights] = [0, 0];
  for (const i of [Math.floor(row), Math.floor(row) + 1]) {
    for (const j of [Math.floor(col), Math.floor(col) + 1]) {
      const weight = map[i]?.[j] == null ? 0 : (1 - Math.abs(row - i)) * (1 - Math.abs(col - j));
      sum += weight * (map[i]?.[j] ?? 0);
      weights += weight;
    }
  }
  if (weights > 0) return sum / weights;
  return radius < 1.01 ? valueAt({ map, plotRadius: 1.03 * plotRadius }, [x, y, z]) : undefined;
}

/**
 * Our label for each of the components that ICLabel's experts labelled. The file has pictures and no electrodes, so each
 * map is read off at a standard cap of as many channels as it had. The file's residual variance is not used.
 */
export function labelExpertComponents({ withDipole }) {
  const components = JSON.parse(readFileSync(recordingPath("labels/expert-labelled-components.json"), "utf8"));
  return components.map((component) => {
    const channels = electrodeCap(Math.min(128, component.channelCount))
      .map((channel) => ({ ...channel, direction: unit(channel.position) }))
      .filter(({ direction }) => valueAt(component, direction) !== undefined);
    const names = channels.map(({ name }) => name);
    const input = {
      samplingRate: component.samplingRate,
      sensors: channels,
      mixing: matrixOf(channels.length, 1, (row) => valueAt(component, channels[row].direction)),
      spectra: { binHz: 1, power: [Float64Array.from([0, ...component.spectrumDb.map((db) => 10 ** (db / 10))])] },
      passband: { low: 0, high: Infinity },
      head: withDipole ? createHeadModel({ channels }, names) : undefined,
    };
    return { expert: component.label.replace("_noise", ""), ...labelComponents(input, ignoreProgress).labels[0] };
  });
}

/** The mean of the share of brain components that are called brain, and the share of the rest that are not. */
export function balancedAccuracy(results) {
  const share = (isBrain) => {
    const these = results.filter(({ expert }) => (expert === "brain") === isBrain);
    return these.filter(({ label }) => (label === "brain") === isBrain).length / these.length;
  };
  return (share(true) + share(false)) / 2;
}
