// The two virtual experiments of Kohl 2013, 5.7.1.
import { UsageError } from "../../common/errors.ts";
import type { Vec3 } from "../../common/model/recording.ts";
import { createRandom, type Random } from "../linalg/random.ts";
import { maxAbs } from "../linalg/vectors.ts";
import {
  addResponse,
  mixWithBrainNoise,
  responsePower,
  SAMPLING_RATE,
  sampleWaveform,
  stimulusOnsets,
  type Waveform,
  waveformTable,
} from "./evoked.ts";
import { createHead, dipoleSource, randomDirection } from "./dipoles.ts";
import { simulatedHeader, type Simulation, simulationOf } from "./mixture.ts";
import { between, shuffled } from "./noise.ts";
import { bell, ramp } from "./physiology.ts";
import { axialHelmet } from "./sensors.ts";

export interface KohlOptions {
  trialCount?: number;
  /** Latencies are uniform within this many seconds either way, at most 0.1. */
  maxShiftSeconds?: number;
  /** 3 adds an occipital source, for the three-source case of 5.6.4. */
  sourceCount?: 2 | 3;
  /** The share of trials, from 0 to 1, in which every source gives a newly drawn waveform in place of its own. */
  spoiltShare?: number;
  /** The peak of such a waveform, where a true response has 0.85 to 1. */
  spoiltAmplitude?: number;
  /**
   * The power of the responses at amplitude 1 against that of the noise dipoles, over the channels and one trial.
   * 5.7.1 leaves it open, and the default is 0. The experiment of 5.1.2 has -10 to -15.
   */
  snrDb?: number;
}

/**
 * `place` is the right source's, in head radii. The thesis gives no coordinates, nor the widths that make the second
 * experiment's shapes "mainly low-frequency": here they are the upper part of eq. 4.8's 5 to 50 ms.
 */
const EXPERIMENTS = {
  1: { region: "auditory", place: [0.65, 0, 0.15], maxShiftSeconds: 0.001, narrowestSeconds: 0.005 },
  2: { region: "motor", place: [0.18, 0.05, 0.6], maxShiftSeconds: 0.005, narrowestSeconds: 0.025 },
};
const CHANNEL_COUNT = 93;
const RESPONSE_CENTRE_SECONDS = 0.15;
/** The mean square of each response over the channels and one trial, in T². Left open; equal for all sources. */
const RESPONSE_POWER = 40e-15 ** 2;

/** Eq. 4.8, scaled to a peak of 1. It fades over the outer 25 ms of its 200 ms, where a cut would leave a step. */
function randomWaveform(random: Random, narrowestSeconds: number): Waveform {
  const bells = Array.from({ length: 3 }, () => ({
    height: between(random, -1, 1),
    centre: between(random, -0.05, 0.05),
    width: between(random, narrowestSeconds, 0.05),
  }));
  const shape: Waveform = (seconds) => {
    const t = seconds - RESPONSE_CENTRE_SECONDS;
    const sum = bells.reduce((total, { height, centre, width }) => total + height * bell(t, centre, width), 0);
    return sum * ramp((0.1 - Math.abs(t)) / 0.025);
  };
  const peak = maxAbs(sampleWaveform(shape));
  return (seconds) => shape(seconds) / peak;
}

function checkOptions(trialCount: number, maxShiftSeconds: number, spoiltShare: number, snrDb: number): void {
  if (!(Math.abs(snrDb) <= 100)) throw new UsageError(`Cannot set the noise to ${snrDb} dB. Ask for -100 to 100.`);
  if (!Number.isInteger(trialCount) || trialCount < 1 || trialCount > 2000) {
    throw new UsageError(`Cannot simulate ${trialCount} trials. Ask for 1 to 2000.`);
  }
  if (!(maxShiftSeconds >= 0 && maxShiftSeconds <= 0.1)) {
    throw new UsageError(`Cannot shift responses by ${maxShiftSeconds} s. Ask for 0 to 0.1 s.`);
  }
  if (!(spoiltShare >= 0 && spoiltShare <= 1)) {
    throw new UsageError(`Cannot spoil a share of ${spoiltShare} of the trials. Ask for 0 to 1.`);
  }
}

/** A continuous recording with a "Stimulus" event every 0.8 to 1.2 s (4.2.2). */
export function simulateKohl(seed: number, experiment: 1 | 2, options: KohlOptions = {}): Simulation {
  const {
    region,
    place: [x, y, z],
    narrowestSeconds,
    ...usual
  } = EXPERIMENTS[experiment];
  const { trialCount = 100, maxShiftSeconds = usual.maxShiftSeconds, sourceCount = 2 } = options;
  const { spoiltShare = 0, spoiltAmplitude = 3, snrDb = 0 } = options;
  checkOptions(trialCount, maxShiftSeconds, spoiltShare, snrDb);

  const random = createRandom(seed);
  const onsets = stimulusOnsets(random, trialCount, 0.8, 1.2);
  const stimuli = onsets.map((onset) => ({ onset, label: "Stimulus" }));
  const header = simulatedHeader(axialHelmet(CHANNEL_COUNT), SAMPLING_RATE, onsets[trialCount - 1] + 1);
  header.events = stimuli.map((stimulus) => ({ ...stimulus, duration: 0 }));
  const head = createHead(header);

  const sites = [
    { name: `Left ${region}`, place: [-x, y, z] },
    { name: `Right ${region}`, place: [x, y, z] },
    { name: "Occipital", place: [0, -0.6, 0.25] },
  ].slice(0, sourceCount);
  const waveforms = sites.map(() => randomWaveform(random, narrowestSeconds));
  const sources = sites.map(({ name, place }, k) => {
    const near = place.map((value) => value + between(random, -0.08, 0.08)) as Vec3;
    const dipole = { name, place: near, orientation: randomDirection(random), moment: 1 };
    const signal = new Float64Array(header.sampleCount);
    const moment = Math.sqrt(RESPONSE_POWER / responsePower([dipoleSource(head, dipole, signal)], [waveforms[k]]));
    return dipoleSource(head, { ...dipole, moment }, signal);
  });
  const latencies = onsets.map(() => sites.map(() => between(random, -maxShiftSeconds, maxShiftSeconds)));
  const amplitudes = onsets.map(() => sites.map(() => between(random, 0.85, 1)));

  // A generator of its own, so that spoiling leaves the other trials and the noise dipoles as they were.
  const spoiler = createRandom(Math.floor(random.uniform() * 2 ** 32));
  const spoiltTrials = shuffled(spoiler, [...onsets.keys()])
    .slice(0, Math.round(spoiltShare * trialCount))
    .sort((a, b) => a - b);
  for (const trial of spoiltTrials) {
    amplitudes[trial].fill(0);
    for (const { signal } of sources)
      addResponse(signal, randomWaveform(spoiler, 0.005), onsets[trial], spoiltAmplitude);
  }
  onsets.forEach((onset, trial) => {
    sources.forEach(({ signal }, k) =>
      addResponse(signal, waveforms[k], onset + latencies[trial][k], amplitudes[trial][k]),
    );
  });

  const noisePower = responsePower(sources, waveforms) * 10 ** (-snrDb / 10);
  return simulationOf(header, mixWithBrainNoise(random, header, head, sources, noisePower), sources, {
    scenario: `kohl-${experiment}`,
    seed,
    stimuli,
    latencies,
    amplitudes,
    waveforms: waveformTable(waveforms),
    ...(spoiltTrials.length > 0 && { spoiltTrials }),
  });
}
