import type { Channel, RecordingEvent, RecordingHeader, Vec3 } from "../../common/model/recording.ts";
import { plus, times } from "../../common/math/vec3.ts";
import { createRandom, type Random } from "../linalg/random.ts";
import { type ArtifactMaps, eegArtifactMaps, megArtifactMaps } from "./artifact-maps.ts";
import { createHead, dipoleSource, type Head, randomDipoleMap, randomDirection } from "./dipoles.ts";
import {
  addSensorNoise,
  mix,
  type Sensors,
  simulatedHeader,
  type Simulation,
  simulationOf,
  type Source,
} from "./mixture.ts";
import { between, pinkNoise, toUnitPower } from "./noise.ts";
import {
  blinks,
  faultyChannel,
  glances,
  heartbeat,
  lineNoise,
  muscleBursts,
  ramp,
  rhythm,
  type RhythmShape,
  spikesAndWaves,
} from "./physiology.ts";
import { LINE_HZ, sensorDeviations } from "./room.ts";
import { electrodeCap, megSensorsOf, tripleSensorHelmet, withChannels } from "./sensors.ts";

export interface ClinicalOptions {
  seconds?: number;
  samplingRate?: number;
  /** Adds a focus of epileptic discharges: at random about every 5 s, or once a second like a heart. */
  discharges?: "sporadic" | "periodic";
}

interface Rhythm extends RhythmShape {
  name: string;
  /** From the head's centre, in head radii. */
  place: Vec3;
  orientation: Vec3;
  /** The root mean square of the moment for EEG, in A m. */
  moment: number;
  blockedByOpenEyes?: boolean;
}

// prettier-ignore
const RHYTHMS: Rhythm[] = [
  { name: "Left occipital alpha", hz: 9.9, place: [-0.22, -0.6, 0.24], orientation: [-0.2, -0.75, 0.65], moment: 58e-9, swellSeconds: 1.1, blockedByOpenEyes: true },
  { name: "Right occipital alpha", hz: 10.1, place: [0.22, -0.6, 0.24], orientation: [0.2, -0.75, 0.65], moment: 62e-9, swellSeconds: 1.1, blockedByOpenEyes: true },
  { name: "Parietal alpha", hz: 9.5, place: [0.02, -0.38, 0.52], orientation: [0, -0.85, 0.4], moment: 38e-9, swellSeconds: 1.4, blockedByOpenEyes: true },
  { name: "Left mu", hz: 11, place: [-0.43, -0.02, 0.54], orientation: [-0.5, 0.55, 0.65], moment: 32e-9, swellSeconds: 2.5, harmonic: 0.3 },
  { name: "Right mu", hz: 10.7, place: [0.43, -0.02, 0.54], orientation: [0.5, 0.55, 0.65], moment: 30e-9, swellSeconds: 2.5, harmonic: 0.3 },
  { name: "Frontal theta", hz: 6, place: [0, 0.38, 0.48], orientation: [0, 0.2, 1], moment: 28e-9, swellSeconds: 1.8 },
];

const EYES_PERIOD_SECONDS = 30;
const BACKGROUND_DIPOLES = 120;
const BACKGROUND_MOMENT = 11e-9;
/** Much of an extended patch of cortex is radial or cancels, so that MEG sees a smaller moment than EEG does. */
const MEG_MOMENT_SHARE = 0.4;

const ECG: Channel = { name: "ECG", type: "ecg", unit: "V" };
const EOG: Channel[] = ["VEOG", "HEOG"].map((name) => ({ name, type: "eog", unit: "V" }));

const areEyesOpen = (seconds: number): boolean => Math.floor(seconds / EYES_PERIOD_SECONDS) % 2 === 0;

function eyeEvents(seconds: number): RecordingEvent[] {
  return Array.from({ length: Math.ceil(seconds / EYES_PERIOD_SECONDS) }, (_, index) => {
    const onset = index * EYES_PERIOD_SECONDS;
    const duration = Math.min(EYES_PERIOD_SECONDS, seconds - onset);
    return { onset, duration, label: areEyesOpen(onset) ? "Eyes open" : "Eyes closed" };
  });
}

/** Half as large with open eyes; it changes within a second of the instruction. */
function alphaGain(seconds: number): number {
  const changed = seconds < EYES_PERIOD_SECONDS ? 1 : ramp(seconds % EYES_PERIOD_SECONDS);
  return 0.5 + 0.5 * (areEyesOpen(seconds) ? 1 - changed : changed);
}

function brainRhythms(random: Random, header: RecordingHeader, head: Head, momentShare: number): Source[] {
  return RHYTHMS.map((spec) => {
    let signal = rhythm(random, header, spec);
    if (spec.blockedByOpenEyes)
      signal = toUnitPower(signal.map((value, i) => value * alphaGain(i / header.samplingRate)));
    const place = spec.place.map((value) => value + between(random, -0.03, 0.03)) as Vec3;
    return dipoleSource(head, { ...spec, place, moment: spec.moment * momentShare }, signal);
  });
}

function artifacts(random: Random, header: RecordingHeader, maps: ArtifactMaps): Source[] {
  const heartHz = between(random, 1.05, 1.25);
  const sources: Source[] = [
    { about: { name: "Blinks", label: "eye" }, map: maps.blink, signal: blinks(random, header, areEyesOpen) },
    { about: { name: "Horizontal eye movements", label: "eye" }, map: maps.glance, signal: glances(random, header) },
    {
      about: { name: "Heartbeat", label: "heart", hz: heartHz },
      map: maps.heart,
      signal: heartbeat(random, header, heartHz),
    },
    ...["Left", "Right"].map((side, index): Source => ({
      about: { name: `${side} temporal muscle`, label: "muscle" },
      map: maps.muscles[index],
      signal: muscleBursts(random, header),
    })),
  ];
  // At a rate that cannot hold the mains frequency, the amplifier's low-pass has removed it.
  if (header.samplingRate > 2 * LINE_HZ) {
    const signal = lineNoise(random, header, LINE_HZ);
    sources.push({ about: { name: "Line noise", label: "line", hz: LINE_HZ }, map: maps.line, signal });
  }
  return sources;
}

/** Never a frontal electrode, which would hide the eyes. */
function badChannel(random: Random, header: RecordingHeader): Source & { channel: string } {
  const sizes: Partial<Record<Channel["type"], number>> = { eeg: 50e-6, mag: 3e-12, grad: 6e-11 };
  const candidates = header.channels.filter(({ type, position }) => sizes[type] && (position?.[1] ?? 0) < 0.03);
  const { name, type } = candidates[Math.floor(random.uniform() * candidates.length)];
  return {
    channel: name,
    about: { name: `Noise on ${name}`, label: "channel" },
    map: Float64Array.from(header.channels, (channel) => (channel.name === name ? (sizes[type] ?? 0) : 0)),
    signal: faultyChannel(random, header),
  };
}

/** Anywhere in the cortex, from a depth of 35 mm to just under the skull, where one electrode may see it alone. */
function epilepticFocus(random: Random, header: RecordingHeader, head: Head, isPeriodic: boolean): Source {
  let direction = randomDirection(random);
  while (direction[2] < -0.15) direction = randomDirection(random);
  const place = times(direction, between(random, 0.6, 0.87));
  const orientation = plus(direction, times(randomDirection(random), 0.8));
  const moment = between(random, 150e-9, 400e-9);
  const signal = spikesAndWaves(random, header, isPeriodic);
  return dipoleSource(head, { name: "Epileptic discharges", place, orientation, moment }, signal);
}

function simulateClinical(
  scenario: string,
  seed: number,
  blank: RecordingHeader,
  focus: ClinicalOptions["discharges"],
): Simulation {
  const random = createRandom(seed);
  const { sampleCount, samplingRate } = blank;
  const header = { ...blank, events: eyeEvents(sampleCount / samplingRate) };
  const head = createHead(header);
  const momentShare = head.isMeg ? MEG_MOMENT_SHARE : 1;
  const maps = (head.isMeg ? megArtifactMaps : eegArtifactMaps)(random, header, head);
  const bad = badChannel(random, header);
  const sources = [...brainRhythms(random, header, head, momentShare), ...artifacts(random, header, maps), bad];
  if (focus) sources.push(epilepticFocus(random, header, head, focus === "periodic"));
  const background = Array.from({ length: BACKGROUND_DIPOLES }, () => ({
    map: randomDipoleMap(random, head, BACKGROUND_MOMENT * momentShare),
    signal: pinkNoise(random, sampleCount, samplingRate, between(random, 1.1, 1.7)),
  }));
  const samples = mix(header, [...sources, ...background]);
  addSensorNoise(random, samples, sensorDeviations(random, header, 0.15));
  return simulationOf(header, samples, sources, { scenario, seed, badChannels: [bad.channel] });
}

/** A waking EEG against linked ears, with an ECG channel. `channelCount` counts the electrodes, 8 to 128. */
export function simulateClinicalEeg(
  seed: number,
  {
    channelCount = 19,
    seconds = 180,
    samplingRate = 256,
    withEog,
    discharges,
  }: ClinicalOptions & { channelCount?: number; withEog?: boolean } = {},
): Simulation {
  const sensors = { channels: [...electrodeCap(channelCount), ...(withEog ? EOG : []), ECG] };
  return simulateClinical("clinical-eeg", seed, simulatedHeader(sensors, samplingRate, seconds), discharges);
}

/** The same subject in a MEG helmet, with EOG and ECG. `sensors` may be the header of a real recording. */
export function simulateClinicalMeg(
  seed: number,
  {
    sensors = tripleSensorHelmet(),
    seconds = 120,
    samplingRate = 250,
    discharges,
  }: ClinicalOptions & { sensors?: Sensors } = {},
): Simulation {
  const header = simulatedHeader(withChannels(megSensorsOf(sensors), ...EOG, ECG), samplingRate, seconds);
  return simulateClinical("clinical-meg", seed, header, discharges);
}
