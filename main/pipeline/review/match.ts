import type { Match } from "../../../common/model/comparison.ts";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import { InputError } from "../../../common/errors.ts";
import { NO_FILTERS } from "../../../common/model/filters.ts";
import { type Matrix, pickRows, rowOf, zeros } from "../../../common/math/matrix.ts";
import type { Channel } from "../../../common/model/recording.ts";
import { mean } from "../../../common/math/statistics.ts";
import { totalLength } from "../../../common/model/timeline.ts";
import type { ComplexMatrix } from "../../../native-workers/linalg/complex.ts";
import { activationDistances, mapDistances, matchByDistance } from "../../../native-workers/measures/distances.ts";
import type { Analysis } from "../analysis.ts";
import { groupsByType } from "../../../native-workers/recording/channels.ts";
import { sourcesAsSignals } from "../clean.ts";
import { filtered } from "../../../native-workers/stages/filter/filter.ts";
import { goodRanges, packRanges, spreadPieces } from "../../../native-workers/recording/ranges.ts";

const MOST_SAMPLES = 60_000;
const LEAST_CHANNELS = 3;

type Maps = Pick<Decomposition, "channels" | "mixing" | "mixingImag">;
type Sensor = Pick<Channel, "name" | "type">;

/** The maps on these sensors, free of the EEG's reference, and with each sensor type weighing as in its number of channels. */
function comparableMaps({ channels, mixing, mixingImag }: Maps, sensors: Sensor[]): ComplexMatrix {
  const rows = sensors.map(({ name }) => channels.indexOf(name));
  const parts = [mixing, mixingImag].flatMap((part) => (part ? [pickRows(part, rows)] : []));
  const { cols } = mixing;
  for (const [type, own] of groupsByType(sensors)) {
    for (const { data } of type === "eeg" ? parts : []) {
      for (let k = 0; k < cols; k++) {
        const level = mean(own.map((row) => data[row * cols + k]));
        for (const row of own) data[row * cols + k] -= level;
      }
    }
    const values = parts.flatMap((part) => own.map((row) => rowOf(part, row)));
    const size = Math.sqrt(mean(values.map((row) => mean(row.map((value) => value * value)))));
    for (const row of values) row.set(row.map((value) => value / (size || 1)));
  }
  return { ...parts[0], imag: parts[1]?.data };
}

/** The distance between each map of `first` and each of `second`, on the channels that they share by name. */
export function distancesOfMaps(first: Maps, second: Maps, sensors: Sensor[]): Matrix {
  const shared = sensors.filter(({ name }) => first.channels.includes(name) && second.channels.includes(name));
  if (shared.length < LEAST_CHANNELS) {
    throw new InputError(
      `The two decompositions share ${shared.length} channels, and their maps cannot be compared on fewer than ${LEAST_CHANNELS}.`,
    );
  }
  return mapDistances(comparableMaps(first, shared), comparableMaps(second, shared));
}

/** components x samples, or undefined if the decomposition does not apply to the data as they are prepared now. */
function coursesOf(analysis: Analysis, decomposition: Decomposition): Matrix | undefined {
  const { recording, badSpans } = analysis.prepared();
  const pieces = spreadPieces(goodRanges(recording.header, badSpans), MOST_SAMPLES, MOST_SAMPLES / 12);
  const packed = packRanges(pieces);
  try {
    const sources = filtered(analysis.team, sourcesAsSignals(analysis, decomposition), { ...NO_FILTERS, highpass: 1 });
    const courses = zeros(decomposition.components.length, totalLength(pieces));
    pieces.forEach(({ start, stop }, index) => {
      analysis.onProgress({ stage: "Comparing", fraction: index / pieces.length });
      sources.read(start, stop).forEach((samples, k) => rowOf(courses, k).set(samples, packed[index].start));
    });
    return courses;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** For each of the others, the one-to-one pairs with the components of `first` whose maps are nearest on the whole. */
export function matchComponents(analysis: Analysis, first: Decomposition, others: Decomposition[]): Match[][] {
  const own = coursesOf(analysis, first);
  const course = (courses: Matrix, row: number): Matrix => pickRows(courses, [row]);
  return others.map((other) => {
    const { pairs } = matchByDistance(distancesOfMaps(first, other, analysis.source.header.channels));
    const theirs = coursesOf(analysis, other);
    return pairs.map(({ row, column, distance }) => ({
      id: row + 1,
      otherId: column + 1,
      mapDistance: distance,
      courseDistance: own && theirs ? activationDistances(course(own, row), course(theirs, column)).data[0] : null,
    }));
  });
}
