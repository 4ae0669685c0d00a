import { type CleaningCheck, HARM_CODES, LEFT_CODES } from "../../common/model/cleaning-check.ts";
import type { Warning } from "../../common/model/warnings.ts";
import { counted } from "../../common/text/format.ts";
import type { Context } from "../backend/context.ts";
import { heartbeatLeft, mainsLeft } from "./artifacts-left.ts";
import { bandPowers } from "./band-powers.ts";
import { blinksLeft } from "./blinks-left.ts";
import { changeOf } from "./change.ts";
import type { Epoch } from "./epoch.ts";
import { fastNoiseLeft } from "./fast-noise.ts";
import type { Finding } from "./finding.ts";
import { grossArtifacts, grossStretches } from "./gross-artifacts.ts";
import { powerChanges, signalInDeadChannel, spreadOfMissingSamples } from "./power.ts";
import { type CheckInput, readEpochs } from "./read-epochs.ts";
import { rhythmTaken } from "./rhythm.ts";
import { newTransients, spikesTaken } from "./transients.ts";

function findingsIn({ team }: Context, whole: Epoch): Finding[] {
  const stretches = grossStretches(whole, whole.before.broad);
  const windows = whole.windows.map((window) => ({
    ...window,
    isExcluded: window.isExcluded || stretches.some(({ start, stop }) => start < window.stop && window.start < stop),
  }));
  const epoch = { ...whole, windows };
  const isUnchanged = whole.after === whole.before;
  const powers = bandPowers(team, epoch, epoch.after.broad);
  const left = [
    ...grossArtifacts(whole, isUnchanged ? stretches : grossStretches(whole, whole.after.broad)),
    ...blinksLeft(epoch),
    ...heartbeatLeft(epoch),
    ...fastNoiseLeft(epoch, powers),
    ...mainsLeft(epoch),
  ];
  if (isUnchanged) return left;
  const change = changeOf(team, epoch, powers);
  return [
    ...left,
    ...newTransients(epoch, change),
    ...spikesTaken(epoch, change),
    ...rhythmTaken(epoch, change),
    ...powerChanges(epoch, change),
    ...signalInDeadChannel(epoch, change),
    ...spreadOfMissingSamples(epoch),
  ];
}

/** The worst finding of a code, or the worst two stretches of gross artifact. The last says how many more there are. */
function warningsOf(findings: Finding[], code: Finding["code"]): Warning[] {
  const own = findings.filter((finding) => finding.code === code).sort((a, b) => b.severity - a.severity);
  // Sensor types are checked apart, and each may report the same stretch.
  const apart: Finding[] = [];
  for (const one of own) {
    const overlaps = (other: Finding): boolean =>
      one.onset < other.onset + other.duration - 0.01 && other.onset < one.onset + one.duration - 0.01;
    if (!apart.some(overlaps)) apart.push(one);
  }
  const shown = apart.slice(0, code === "gross-artifact" ? 2 : 1);
  const more = apart.length - shown.length;
  return shown.map(({ text, channel, onset, duration }, k) => ({
    code,
    text: more > 0 && k === shown.length - 1 ? `${text} The same was found in ${counted(more, "other place")}.` : text,
    ...{ channel, onset, duration },
  }));
}

/**
 * Says which artifacts a cleaning left, and what it changed that no artifact explains. It sees only the two recordings,
 * and shares no detector with the removals or the labels, so that it does not repeat their mistakes.
 */
export function checkCleaning(context: Context, input: CheckInput): CleaningCheck {
  const [before, after] = [input.before.header, input.after.header];
  // Some formats round the rate to single precision.
  if (Math.abs(after.samplingRate / before.samplingRate - 1) > 1e-6 || before.sampleCount !== after.sampleCount) {
    throw new RangeError(
      `A cleaning of ${before.sampleCount} samples at ${before.samplingRate} Hz cannot have given ${after.sampleCount} at ${after.samplingRate} Hz.`,
    );
  }
  const findings: Finding[] = [];
  for (const epoch of readEpochs(context, input)) findings.push(...findingsIn(context, epoch));
  return {
    left: LEFT_CODES.flatMap((code) => warningsOf(findings, code)),
    harmed: HARM_CODES.flatMap((code) => warningsOf(findings, code)),
  };
}
