import { countBefore, sampleAtTime } from "../../../common/model/timeline.ts";
import type { RecordingHeader } from "../../../common/model/recording.ts";
import { maxAbs } from "../../linalg/vectors.ts";
import { channelsWhere, goodSensors, namesOf } from "../../recording/channels.ts";
import { goodRanges } from "../../recording/ranges.ts";
import type { RemovalInput } from "../removal.ts";
import { timeAt } from "../../signal/pieces.ts";
import { averageAt, windowOf } from "./averages.ts";
import { backgroundOf } from "./background.ts";
import { flatSpans, mergeSpans, silentSpans } from "./dead-spans.ts";
import { type EcgBeats, findEcgBeats } from "./ecg-beats.ts";
import { planEpochs, readEpoch, usualInterval } from "./epochs.ts";
import { farFieldsOf } from "./far-field.ts";
import { firstGuesses } from "./first-guesses.ts";
import { followRhythm } from "./follow-rhythm.ts";
import { followsEvents, isPulse, judgeBeats } from "./is-heart.ts";
import type { Doubt, HeartLearnt } from "./learnt.ts";
import { FEWEST_BEATS, REFRACTORY_SECONDS } from "./peaks.ts";
import { learnTemplate, QRS_SECONDS, type Scene } from "./template.ts";
import { findTrain } from "./trains.ts";

const BANDWIDTH_HZ = { sharp: 25, slow: 5 };
const SEARCH_SECONDS = 0.1;
/** An ECG that shows beats for less of an epoch than this is used only if the EEG or MEG shows none. */
const FULL_COVERAGE = 0.8;
/** A lead on the body shows the heart at least this many times as large as the scalp does. */
const LEAST_ECG_RATIO = 2.5;
const VISIBLE_DEVIATIONS = 2;

interface Found {
  /** The positions of the beats of each shape, the most frequent shape first. */
  shapes: number[][];
  ecg?: string;
  doubt?: Doubt;
}

/** A loose ECG lead shows what the reference picks up, periodic discharges too, and then no larger than the EEG does. */
function isOnBody(scene: Scene, { shapes, height }: EcgBeats): boolean {
  const { epoch, sharp, fields } = scene;
  const window = windowOf(epoch, QRS_SECONDS);
  const isSmaller = (signal: Float32Array): boolean =>
    averageAt(epoch, signal, shapes[0], window).every((value) => LEAST_ECG_RATIO * Math.abs(value) <= height);
  const eeg = sharp.signals.filter((_, row) => fields.sensors[row].type === "eeg");
  return eeg.filter(isSmaller).length >= 0.9 * eeg.length || judgeBeats(scene, shapes[0]) === "heart";
}

/** Whether the average QRS complex stands out in some channel. A fainter one that is left in is not worth a warning. */
function isVisible({ epoch, sharp }: Scene, beats: number[]): boolean {
  const window = windowOf(epoch, QRS_SECONDS);
  return sharp.signals.some(
    (signal, row) => maxAbs(averageAt(epoch, signal, beats, window)) > VISIBLE_DEVIATIONS * sharp.scales[row],
  );
}

function findInSensors(header: RecordingHeader, scene: Scene, onStep: () => void): Found {
  const { epoch } = scene;
  let doubt: Doubt | undefined;
  for (const guess of firstGuesses(scene)) {
    onStep();
    const train = findTrain(scene, guess);
    if (!train || !isPulse(scene, train)) continue;
    const beats = followRhythm(epoch, train);
    const good = beats.filter(scene.isGood);
    const verdict = good.length >= FEWEST_BEATS ? judgeBeats(scene, good) : "other";
    if (verdict === "other") continue;
    const times = beats.map((beat) => timeAt(epoch, beat));
    const isResponse = followsEvents(header, times);
    if (verdict === "heart" && !isResponse) return { shapes: [beats] };
    if (!isVisible(scene, good)) continue;
    doubt ??= {
      reason: isResponse ? "follows-events" : "field-unknown",
      onset: epoch.from,
      duration: epoch.to - epoch.from,
      perMinute: Math.round(60 / usualInterval(epoch, beats)),
    };
  }
  return { shapes: [], doubt };
}

function findBeats(header: RecordingHeader, scene: Scene, leads: Map<string, Float32Array>, onStep: () => void): Found {
  let partial: Found | undefined;
  for (const [ecg, signal] of leads) {
    const beats = findEcgBeats(scene.epoch, signal);
    if (!beats || !isOnBody(scene, beats)) continue;
    if (beats.coverage >= FULL_COVERAGE) return { shapes: beats.shapes, ecg };
    partial ??= { shapes: beats.shapes, ecg };
  }
  const own = findInSensors(header, scene, onStep);
  return partial && partial.shapes.flat().length >= own.shapes.flat().length ? partial : own;
}

export function learnHeart({ recording, badSpans, team, onProgress }: RemovalInput): HeartLearnt {
  const { header } = recording;
  const sensors = goodSensors(header);
  const leads = channelsWhere(header, ({ type, bad }) => type === "ecg" && !bad);
  const channels = namesOf(header, sensors);
  const learnt: HeartLearnt = { channels, groups: [], dead: [], doubts: [], searchSeconds: SEARCH_SECONDS };
  if (sensors.length === 0) return learnt;
  const fields = farFieldsOf(header, sensors);
  const good = goodRanges(header, badSpans);
  const plan = planEpochs(header);
  let lastBeat = -Infinity;

  plan.forEach((parts, index) => {
    const onStep = (): void => onProgress({ stage: "Finding heartbeats", fraction: index / plan.length });
    const epoch = readEpoch(recording, [...sensors, ...leads], parts, onStep);
    function isGood(position: number): boolean {
      const sample = sampleAtTime(header, timeAt(epoch, position)) ?? -1;
      return good[countBefore(good, ({ stop }) => stop <= sample)]?.start <= sample;
    }
    const [sharp, slow] = (["sharp", "slow"] as const).map((band) => {
      onStep();
      return backgroundOf(team, epoch, epoch[band].slice(0, sensors.length), BANDWIDTH_HZ[band], isGood);
    });
    const scene: Scene = { team, epoch, sharp, slow, fields, isGood };
    const ecgs = new Map(leads.map((lead, k) => [header.channels[lead].name, epoch.sharp[sensors.length + k]]));
    const { shapes, ecg, doubt } = findBeats(header, scene, ecgs, onStep);
    if (doubt) learnt.doubts.push(doubt);
    learnt.dead = learnt.dead.concat(flatSpans(header, epoch, channels));

    const all = shapes.flat().sort((a, b) => a - b);
    // Two epochs may place a beat on their border a little differently. It belongs to the first that claims it.
    const from = Math.max(epoch.from - REFRACTORY_SECONDS / 2, lastBeat + REFRACTORY_SECONDS / 2);
    shapes.forEach((beats, shape) => {
      onStep();
      const result = learnTemplate(scene, beats, usualInterval(epoch, all, 0.2));
      if (!result) return;
      const times = beats.map((beat) => Number(timeAt(epoch, beat).toFixed(4)));
      const own = <T>(values: T[]): T[] => values.filter((_, k) => times[k] >= from && times[k] < epoch.to);
      const { template, sizes } = result;
      learnt.groups.push({ template, isUsual: shape === 0, ...(ecg && { ecg }), times: own(times), sizes: own(sizes) });
      learnt.dead = learnt.dead.concat(silentSpans(epoch, channels, own(beats), template));
      lastBeat = Math.max(lastBeat, ...own(times));
    });
  });
  return { ...learnt, dead: learnt.groups.length ? mergeSpans(learnt.dead) : [] };
}
