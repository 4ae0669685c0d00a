import { sumOver } from "../../../common/math/statistics.ts";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import type { Recording } from "../../../common/model/recording.ts";
import type { EventEdits, RemovalEvent, RemovalKind, RemovalSummary } from "../../../common/model/removals.ts";
import type { Warning } from "../../../common/model/warnings.ts";
import { recordingsAlong, stepsAfterFit } from "../after-fit.ts";
import type { Analysis } from "../analysis.ts";
import { energyWithoutDrift, samplePieces } from "./sample-pieces.ts";
import { goodSensors, groupsByType } from "../../../native-workers/recording/channels.ts";

/** A removal that is on, with the data on both sides of it. */
export interface AppliedRemoval {
  kind: RemovalKind;
  found: string | null;
  events: RemovalEvent[];
  warnings: Warning[];
  before: Recording;
  after: Recording;
}

export function appliedRemovals(analysis: Analysis, decomposition: Decomposition): AppliedRemoval[] {
  const steps = stepsAfterFit(analysis, decomposition, "after-fit");
  const recordings = recordingsAlong(analysis, steps);
  return steps.flatMap(({ stage: { removal }, run: { learnt, settings } }, index) => {
    if (!removal || learnt === null) return [];
    const edits = settings as EventEdits;
    return {
      kind: removal.kind,
      found: removal.summary(learnt, edits),
      events: removal.events(learnt, edits),
      warnings: removal.warnings(learnt),
      before: recordings[index],
      after: recordings[index + 1],
    };
  });
}

/** What each removal took, measured on a sample of the good data. */
export function summariseRemovals(analysis: Analysis, removals: AppliedRemoval[]): RemovalSummary[] {
  const { recording } = analysis.prepared();
  const channels = goodSensors(recording.header);
  const sensors = channels.map((index) => recording.header.channels[index]);
  const whole = new Float64Array(channels.length);
  const taken = removals.map(() => new Float64Array(channels.length));

  const pieces = removals.some(({ found }) => found !== null) ? samplePieces(analysis, channels.length) : [];
  for (const [index, { start, stop }] of pieces.entries()) {
    analysis.onProgress({ stage: "Measuring what is removed", fraction: index / pieces.length });
    let latest = { of: recording, samples: recording.read(start, stop, channels) };
    latest.samples.forEach((samples, k) => (whole[k] += energyWithoutDrift(samples, recording)));
    removals.forEach(({ before, after }, r) => {
      if (after === before) return;
      const input = latest.of === before ? latest.samples : before.read(start, stop, channels);
      latest = { of: after, samples: after.read(start, stop, channels) };
      latest.samples.forEach((samples, k) => {
        for (let t = 0; t < samples.length; t++) input[k][t] -= samples[t];
        if (input[k].some(Boolean)) taken[r][k] += energyWithoutDrift(input[k], recording);
      });
    });
  }

  const groups = [...groupsByType(sensors)];
  return removals.map(({ kind, found, events }, r) => {
    const shares = groups.map(([type, rows]) => {
      const share = sumOver(rows, (row) => taken[r][row]) / sumOver(rows, (row) => whole[row]) || 0;
      return { type, rows, share };
    });
    const [main] = shares.toSorted((a, b) => b.share - a.share);
    const strongest = main?.share ? main.rows.toSorted((a, b) => taken[r][b] - taken[r][a])[0] : undefined;
    return {
      kind,
      count: events.length,
      found,
      variance: Object.fromEntries(shares.map(({ type, share }) => [type, share])),
      channel: strongest === undefined ? null : sensors[strongest].name,
    };
  });
}
