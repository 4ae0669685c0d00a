import type { Labelling } from "../../../common/model/decomposition.ts";
import { LABEL_NAMES, percent } from "../../../common/text/format.ts";
import { ARTIFACT_LABELS, type ArtifactLabel, type Label } from "../../../common/model/labels.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import { judgeBrain, rhythmGuard, spikeGuard } from "./brain.ts";
import { dipoleSigns } from "./dipole.ts";
import { type EyeVerdict, judgeEyes } from "./eye.ts";
import { findEcg, judgeHeart } from "./heart.ts";
import type { LabelInput } from "../input.ts";
import { mapSigns } from "./map.ts";
import { withoutMovement } from "./movement.ts";
import { judgeChannel, judgeLine, judgeMuscle } from "./noise.ts";
import { type Shortfall, shortfallsOfComponent, shortfallsOfData } from "./preconditions.ts";
import type { Signs } from "./signs.ts";
import { highestHz, spectrumSigns } from "./spectrum.ts";
import { findPeakTrains } from "./peak-trains.ts";
import { strongest, type Verdict } from "./verdict.ts";

/** A label needs this score. */
const LEAST_SCORE = 0.5;
/** No rule is certain. */
const MOST_CONFIDENCE = 0.99;
/** A sign of the brain takes this share off an artifact's score, which leaves it below `LEAST_SCORE`. */
const GUARD_WEIGHT = 0.55;

const nameOf = (label: Label): string => LABEL_NAMES[label].toLowerCase();

interface Candidate extends Verdict {
  label: Label;
  /** The score before a sign of the brain was held against it. */
  unguarded: number;
  against: string[];
}

function guarded(label: ArtifactLabel, { score, evidence }: Verdict, signs: Signs, isExplained: boolean): Candidate {
  const guard = strongest([rhythmGuard(signs), ...(isExplained ? [] : [spikeGuard(signs)])]);
  const against = guard.score > 0 ? guard.evidence : [];
  return { label, score: score * (1 - GUARD_WEIGHT * guard.score), evidence, unguarded: score, against };
}

function decide(
  signs: Signs,
  verdicts: Record<ArtifactLabel, Verdict> & { eye: EyeVerdict },
): Verdict & { label: Label } {
  const { eye } = verdicts;
  // A QRS complex is a spike, and the rule for the heart has told it from those of the brain.
  const explainsSpikes = (label: Label): boolean => label === "heart" || (label === "eye" && eye.explainsSpikes);
  const candidates = ARTIFACT_LABELS.map((label) => guarded(label, verdicts[label], signs, explainsSpikes(label)));
  // An eye or a heart that shows at one sensor only is still an eye or a heart.
  const organ = strongest(candidates.filter(({ label }) => label !== "channel" && label !== "muscle"));
  const artifact = organ.score >= 0.8 ? organ : strongest(candidates);
  if (artifact.score >= LEAST_SCORE)
    return { ...artifact, evidence: [...artifact.evidence, ...artifact.against.map((line) => `but ${line}`)] };

  const brain = judgeBrain(signs);
  const doubt = strongest(candidates.map((candidate) => ({ ...candidate, score: candidate.unguarded })));
  const doubts = doubt.score >= 0.3 ? [...doubt.against, `a sign of ${nameOf(doubt.label)}: ${doubt.evidence[0]}`] : [];
  // What carries a part of the blinks is at best a mixture. But spikes that fall on a few blinks are still the brain's.
  const blinking = eye.explainsSpikes ? eye.carriesBlinks : 0;
  const mixed = blinking >= 0.5 ? eye.evidence.filter((line) => line.startsWith("carries")) : [];
  const evidence = [...new Set([...mixed, ...brain.evidence, ...doubts])];
  const score = brain.score * (1 - Math.max(0.5 * artifact.score, GUARD_WEIGHT * blinking));
  return score >= LEAST_SCORE
    ? { label: "brain", score, evidence }
    : { label: "other", score: 1 - Math.max(score, artifact.score), evidence };
}

function lowered({ label, score, evidence }: Verdict & { label: Label }, shortfalls: Shortfall[]): Labelling {
  const felt = shortfalls.filter(({ factors }) => label in factors);
  const factor = felt.reduce((product, { factors }) => product * factors[label]!, 1);
  const reasons = felt.map(({ text }) => text).join("; ");
  return {
    label,
    confidence: MOST_CONFIDENCE * score * factor,
    evidence: felt.length ? [...evidence, `${percent(1 - factor)} less sure: ${reasons}`] : evidence,
  };
}

/** A label for each component, with its confidence and evidence, and a warning for what the data lack. */
export function labelComponents(
  whole: LabelInput,
  onProgress: OnProgress,
): { labels: Labelling[]; warnings: string[] } {
  const { calm: input, movementSeconds } = withoutMovement(whole);
  const { courses, samplingRate, mixing } = input;
  const report = (fraction: number): void => onProgress({ stage: "Labelling components", fraction });
  report(0);
  const highest = highestHz(input);
  const dipoles = dipoleSigns(input, () => report(0));
  const signs = mapSigns(input).map((map, k): Signs => {
    report(k / mixing.cols);
    const trains = courses && findPeakTrains(courses.sources[k], samplingRate, input.passband.low);
    return { ...map, ...spectrumSigns(input, k, highest), ...trains, dipole: dipoles?.[k] };
  });
  const ecg = courses && findEcg(courses.pulse, samplingRate);
  const eyes = judgeEyes(input, signs);
  report(1);
  const hearts = judgeHeart(input, signs, ecg);
  const shortfalls = shortfallsOfData(input, {
    highestHz: highest,
    hasDipoles: !!dipoles,
    hasBeats: !!ecg,
    movementSeconds,
  });

  const labels = signs.map((own, k) => {
    const [muscle, line, channel] = [judgeMuscle, judgeLine, judgeChannel].map((judge) => judge(own));
    const decided = decide(own, { eye: eyes[k], heart: hearts[k], muscle, line, channel });
    return lowered(decided, [...shortfalls, ...shortfallsOfComponent(input, k, own.peak, highest)]);
  });
  const warnings = shortfalls.flatMap(({ text, advice }) =>
    advice ? [`Labels are less sure: ${text}. ${advice}`] : [],
  );
  return { labels, warnings };
}
