// After the phantom recordings of Ablin, Cardoso and Gramfort 2021, 3.2.1.
import { UsageError } from "../../common/errors.ts";
import type { RecordingEvent, Vec3 } from "../../common/model/recording.ts";
import { cross, times } from "../../common/math/vec3.ts";
import { createRandom } from "../linalg/random.ts";
import { createHead, dipoleSource } from "./dipoles.ts";
import { simulatedHeader, type Simulation, simulationOf } from "./mixture.ts";
import { addShape } from "./physiology.ts";
import { emptyRoom } from "./room.ts";
import { tripleSensorHelmet } from "./sensors.ts";

export interface PhantomOptions {
  /** One of the 8 places, from 0. Default: the seed's remainder by 8. */
  location?: number;
  /** The paper halves its recordings of 150 s. */
  seconds?: number;
}

const HZ = 20;
const ON_SECONDS = 0.5;
const OFF_SECONDS = 1;
/** The paper gives no rate. This one holds its bands, which end at 70 Hz. */
const SAMPLING_RATE = 250;
/** The paper gives no places. Here four lie at these distances from the centre, in metres, on each of two spokes. */
const DISTANCES = [0.064, 0.054, 0.044, 0.034];
const SPOKES: Vec3[] = [
  [Math.sqrt(3) / 2, 0, 0.5],
  [0, -0.5, Math.sqrt(3) / 2],
];
const PHANTOM_LOCATIONS = DISTANCES.length * SPOKES.length;

/** One dipole of `peakToPeakNanoAm` in an empty room, whose sensors differ in their noise. */
export function simulatePhantom(
  seed: number,
  peakToPeakNanoAm: number,
  { location = seed % PHANTOM_LOCATIONS, seconds = 150 }: PhantomOptions = {},
): Simulation {
  if (!Number.isInteger(location) || location < 0 || location >= PHANTOM_LOCATIONS) {
    throw new UsageError(`The phantom has no location ${location}. Choose one from 0 to ${PHANTOM_LOCATIONS - 1}.`);
  }
  const blank = simulatedHeader(tripleSensorHelmet(), SAMPLING_RATE, seconds);
  const signal = new Float64Array(blank.sampleCount);
  const events: RecordingEvent[] = [];
  for (let onset = OFF_SECONDS; onset + ON_SECONDS <= seconds; onset += OFF_SECONDS + ON_SECONDS) {
    events.push({ onset, duration: ON_SECONDS, label: "Dipole on" });
    addShape(signal, SAMPLING_RATE, onset, [0, ON_SECONDS], (t) => Math.sin(2 * Math.PI * HZ * t));
  }
  const header = { ...blank, events };
  const head = createHead(header);
  const spoke = SPOKES[Math.floor(location / DISTANCES.length)];
  const dipole = {
    name: `Phantom dipole ${location + 1}`,
    hz: HZ,
    place: times(spoke, DISTANCES[location % DISTANCES.length] / head.sphere.radius),
    orientation: cross(spoke, cross(spoke, [0, 0, -1])),
    moment: (peakToPeakNanoAm * 1e-9) / 2,
  };
  const sources = [dipoleSource(head, dipole, signal)];
  const samples = emptyRoom(createRandom(seed), header, 0.6, sources);
  return simulationOf(header, samples, sources, { scenario: `phantom-${peakToPeakNanoAm}`, seed });
}
