import { LABELS, type Label } from "../../../common/model/labels.ts";
import { LEAST_PULSE_SECONDS } from "./heart.ts";
import type { LabelInput, Sensor } from "../input.ts";
import { eyeRows } from "./map.ts";
import { hertz } from "./verdict.ts";

/** Something that the rules count on and these data lack. */
export interface Shortfall {
  text: string;
  /** What the confidence of each label is multiplied by. */
  factors: Partial<Record<Label, number>>;
  /** Present where the whole decomposition gets a warning: what follows, and what to do. */
  advice?: string;
}

/** What labelling found out about the data. */
export interface Findings {
  highestHz: number;
  hasDipoles: boolean;
  hasBeats: boolean;
  /** How much gross movement was left out of the time courses and spectra. */
  movementSeconds: number;
}

const all = (factor: number): Shortfall["factors"] => Object.fromEntries(LABELS.map((label) => [label, factor]));
const present = (shortfalls: (Shortfall | false | undefined)[]): Shortfall[] => shortfalls.filter((one) => !!one);

const hasPositions = (sensors: Sensor[]): boolean =>
  sensors.filter(({ direction }) => direction).length >= sensors.length / 2;

function ofSensors({ sensors, courses }: LabelInput, { hasDipoles, hasBeats }: Findings): Shortfall[] {
  const count = sensors.length;
  const isPlaced = hasPositions(sensors);
  const hasEog = Boolean(courses?.eog.length);
  const ecg = courses?.pulse.ecg[0];
  return present([
    !isPlaced && {
      text: "the sensors have no positions",
      factors: { eye: 0.9, muscle: 0.85, channel: 0.85, brain: 0.85, other: 0.85 },
      advice: `Maps cannot be judged${hasEog ? "" : ", and no eye components can be suggested"}. Add electrode positions, or review by hand.`,
    },
    isPlaced &&
      eyeRows(sensors).length === 0 && {
        text: count < 4 ? "too few sensors show where the eyes are" : "no sensor lies near the eyes",
        factors: { eye: 0.9 },
        advice: hasEog ? undefined : "Without an EOG channel, no eye components can be suggested. Review by hand.",
      },
    isPlaced &&
      !hasDipoles && { text: "no dipole could be fitted", factors: { brain: 0.9, muscle: 0.9, channel: 0.9 } },
    count < 32 && {
      text: `among ${count} channels, a source in the brain may reach only one`,
      factors: { channel: 0.85 },
    },
    count < 16 && {
      text: `there are only ${count} channels`,
      factors: all(count < 8 ? 0.85 : 0.95),
      advice: count < 8 ? "Each component is likely to mix several sources. Review by hand." : undefined,
    },
    !hasEog && { text: "there is no EOG channel", factors: { eye: 0.97 } },
    !hasBeats && {
      text: ecg ? `${ecg.name} shows no heartbeat` : "there is no ECG channel",
      factors: { heart: hasDipoles ? 0.92 : 0.7 },
      advice: ecg && "The heart is looked for in the components alone. Check that channel's type.",
    },
  ]);
}

function ofSamples(
  { samplingRate, passband, courses }: LabelInput,
  { highestHz, hasBeats, movementSeconds }: Findings,
): Shortfall[] {
  const seconds = (courses?.sources[0]?.length ?? Infinity) / samplingRate;
  const isLowPassed = highestHz < 0.42 * samplingRate;
  const isNarrow = highestHz < 38;
  return present([
    highestHz < 65 && {
      text: isLowPassed
        ? `the data are low-passed at ${highestHz < passband.high ? "about " : ""}${hertz(highestHz)}`
        : `the rate of ${hertz(samplingRate)} shows little above ${hertz(highestHz)}`,
      factors: isNarrow ? { muscle: 0.75, heart: 0.95, brain: 0.9, other: 0.9 } : { muscle: 0.95 },
      advice: isNarrow
        ? "Muscle is hard to tell, and is not suggested. Fit on data that reach 45 Hz or more."
        : undefined,
    },
    passband.low > 3 && {
      text: `the data are high-passed at ${hertz(passband.low)}`,
      factors: { eye: 0.9, brain: 0.9, other: 0.9 },
      advice: "Eye movements may be missed. Fit on data that reach down to 2 Hz or less.",
    },
    movementSeconds > 0 && {
      text: `about ${Math.ceil(movementSeconds)} s of gross movement were left out of the labelling, but not of the fit`,
      factors: all(0.95),
      advice: "Components may mix several sources. Mark the movement as a bad span and fit again.",
    },
    seconds < 30 && {
      text: `there are only ${+seconds.toFixed(1)} s of data`,
      factors: all(seconds < 10 ? 0.75 : 0.9),
      advice: "Spectra are rough, and blinks and beats are few. Review by hand.",
    },
    courses &&
      !hasBeats &&
      courses.pulse.pieceSeconds < LEAST_PULSE_SECONDS && {
        text: `the data come in pieces of ${+courses.pulse.pieceSeconds.toFixed(1)} s, too short to show a pulse`,
        factors: { heart: 0.8, other: 0.9 },
      },
    !courses && { text: "there is no time course", factors: all(0.9) },
  ]);
}

export function shortfallsOfData(input: LabelInput, findings: Findings): Shortfall[] {
  return [...ofSensors(input, findings), ...ofSamples(input, findings)];
}

function ofBands({ bands, hasMapsPerBand }: LabelInput, k: number, highestHz: number): Shortfall[] {
  const own = bands?.[k] ?? [];
  if (own.length === 0) return [];
  const [low, high] = [own[0].low, Math.min(highestHz, own.at(-1)!.high)];
  const covered = own.reduce((sum, band) => sum + Math.max(0, Math.min(band.high, 40) - band.low), 0);
  return present([
    (low > 3 || covered < 0.85 * Math.min(40, highestHz)) && {
      text: `the source is confined to ${own.length > 1 ? "bands within " : ""}${+low.toFixed(1)}-${hertz(Math.max(high, own[0].high))}`,
      factors: { ...all(0.9), line: 0.97, muscle: 0.8, channel: 0.85 },
    },
    hasMapsPerBand && own.length > 1 && { text: `one map stands for those of ${own.length} bands`, factors: all(0.95) },
  ]);
}

/** @param peak the channel at which the component's map is strongest */
export function shortfallsOfComponent(input: LabelInput, k: number, peak: string, highestHz: number): Shortfall[] {
  // Among placed sensors, one without a place is usually no scalp electrode, but a lead such as A2-A1.
  const isOffScalp = hasPositions(input.sensors) && !input.sensors.find(({ name }) => name === peak)?.direction;
  return present([
    isOffScalp && {
      text: `the map is strongest at ${peak}, which has no position`,
      factors: { heart: 0.8, muscle: 0.8, channel: 0.8, brain: 0.8 },
    },
    ...ofBands(input, k, highestHz),
  ]);
}
