// The audio-visual paradigm of Kohl 2013, 4.3.3 and its appendix. The thesis recorded people: the responses are ours.
import { UsageError } from "../../common/errors.ts";
import type { Channel } from "../../common/model/recording.ts";
import { createRandom } from "../linalg/random.ts";
import {
  addResponse,
  mixWithBrainNoise,
  responsePower,
  SAMPLING_RATE,
  stimulusOnsets,
  type Waveform,
  waveformTable,
} from "./evoked.ts";
import { createHead, type DipoleSpec, dipoleSource } from "./dipoles.ts";
import { simulatedHeader, type Simulation, simulationOf } from "./mixture.ts";
import { between, shuffled } from "./noise.ts";
import { bell } from "./physiology.ts";
import { axialHelmet, withChannels } from "./sensors.ts";

/** A trigger code, and how many seconds late the tone and the checkerboard come; null where one is not shown. */
interface Stimulus {
  code: number;
  delays: [tone: number | null, checkerboard: number | null];
}

const AUDITORY: Stimulus = { code: 10, delays: [0, null] };
const VISUAL: Stimulus = { code: 20, delays: [null, 0] };
const TOGETHER: Stimulus = { code: 40, delays: [0, 0] };
/** In the appendix's proportions: five in nine are simultaneous. */
const AUDIO_VISUAL: Stimulus[] = [
  TOGETHER,
  { code: 60, delays: [0, -0.017] },
  TOGETHER,
  { code: 65, delays: [0, 0.017] },
  TOGETHER,
  { code: 80, delays: [-0.008, 0] },
  TOGETHER,
  { code: 85, delays: [0.008, 0] },
  TOGETHER,
];

const CHANNEL_COUNT = 125;
const TRIGGER: Channel = { name: "STI 014", type: "stim", unit: "" };
const PULSE_SECONDS = 0.03;
const JITTER_SECONDS = 0.005;
const SNR_DB = -10;

/** The right ear and the right visual field are stimulated, so both sources lie on the left. */
const RESPONSES: (DipoleSpec & { waveform: Waveform })[] = [
  {
    name: "Auditory",
    place: [-0.62, 0.03, 0.15],
    orientation: [0, -0.4, -1],
    moment: 45e-9,
    waveform: (t) => -0.25 * bell(t, 0.058, 0.014) + bell(t, 0.102, 0.024) - 0.45 * bell(t, 0.18, 0.035),
  },
  {
    name: "Visual",
    place: [-0.15, -0.62, 0.18],
    orientation: [1, 0, 0.3],
    moment: 35e-9,
    waveform: (t) => -0.35 * bell(t, 0.078, 0.015) + bell(t, 0.112, 0.022) - 0.55 * bell(t, 0.16, 0.03),
  },
];

/** A, V and AV trials in random order, 1 to 2 s apart. The codes are on the trigger channel alone. */
export function simulateAudioVisual(seed: number, { trialsPerCondition = 100 } = {}): Simulation {
  if (!Number.isInteger(trialsPerCondition) || trialsPerCondition < 1 || trialsPerCondition > 500) {
    throw new UsageError(`Cannot simulate ${trialsPerCondition} trials of each condition. Ask for 1 to 500.`);
  }
  const random = createRandom(seed);
  const rounds = Array.from({ length: trialsPerCondition }, (_, i) => [
    AUDITORY,
    VISUAL,
    AUDIO_VISUAL[i % AUDIO_VISUAL.length],
  ]);
  const trials = shuffled(random, rounds.flat());
  const onsets = stimulusOnsets(random, trials.length, 1, 2);
  const sensors = withChannels(axialHelmet(CHANNEL_COUNT), TRIGGER);
  const header = simulatedHeader(sensors, SAMPLING_RATE, onsets[onsets.length - 1] + 1);
  const head = createHead(header);

  const latencies = trials.map(({ delays }) =>
    delays.map((delay) => (delay === null ? 0 : delay + between(random, -JITTER_SECONDS, JITTER_SECONDS))),
  );
  const amplitudes = trials.map(({ delays }) => delays.map((delay) => (delay === null ? 0 : between(random, 0.85, 1))));
  const sources = RESPONSES.map((response, k) => {
    const signal = new Float64Array(header.sampleCount);
    onsets.forEach((onset, trial) =>
      addResponse(signal, response.waveform, onset + latencies[trial][k], amplitudes[trial][k]),
    );
    return dipoleSource(head, response, signal);
  });

  const waveforms = RESPONSES.map(({ waveform }) => waveform);
  const noisePower = responsePower(sources, waveforms) * 10 ** (-SNR_DB / 10);
  const samples = mixWithBrainNoise(random, header, head, sources, noisePower);
  trials.forEach(({ code }, trial) => {
    const start = Math.round(onsets[trial] * SAMPLING_RATE);
    samples[CHANNEL_COUNT].fill(code, start, start + Math.round(PULSE_SECONDS * SAMPLING_RATE));
  });
  return simulationOf(header, samples, sources, {
    scenario: "audio-visual",
    seed,
    stimuli: trials.map(({ code }, trial) => ({ onset: onsets[trial], label: String(code) })),
    latencies,
    amplitudes,
    waveforms: waveformTable(waveforms),
  });
}
