import { isBrainType, type RecordingHeader, recordingFromSamples } from "../../../common/model/recording.ts";
import type { Warning } from "../../../common/model/warnings.ts";
import { scaled } from "../../linalg/vectors.ts";
import { channelsWhere, namesOf } from "../../recording/channels.ts";
import type { RemovalInput } from "../removal.ts";
import { assumedAxis, type FoundAxis, horizontalAxis, verticalAxis } from "./axes.ts";
import { mayBeFrontal } from "./blink-evidence.ts";
import { findBlinks } from "./blinks.ts";
import { backgroundOf } from "./calm-powers.ts";
import { abovePassEdge, type Epoch, epochRanges, pieceAt, readEpoch, timeAt } from "./epoch.ts";
import { eegFields, type EyeFields, megFields } from "./eye-fields.ts";
import { holdBackTest } from "./few-electrodes.ts";
import type { Axis, EyeEvent, LearntEyes, Reach, Shaping } from "./learnt.ts";
import { weightedSum } from "./signals.ts";
import { samplesOf, storedFilter } from "./spatial-filter.ts";
import { subtractAxis } from "./subtract.ts";
import { eogView, skewness, type View, viewOf, workingEog } from "./view.ts";
import type { Found } from "./waves.ts";

const SHAPING: Shaping = { lowpassHz: 40, slowSeconds: 0.125, taperSeconds: 0.08, baselineSeconds: 4, fadeSeconds: 1 };
const ADDED: LearntEyes["added"] = { window: [0.6, 1], core: [0.45, 0.5] };

const rounded = (seconds: number): number => Number(seconds.toFixed(4));

/** The EEG where it reaches the forehead, else the MEG, else whatever sees something of the eyes. */
function bestView(epoch: Epoch, fields: EyeFields[]): View | undefined {
  const [eeg, meg] = fields.map((ofKind) => viewOf(epoch, ofKind));
  if (eeg && eeg.vertical.coverage > 0.5) return eeg;
  if (!meg) return eeg ?? eogView(epoch);
  // MEG systems differ in the sign of their coils.
  const { variants, weights } = meg.vertical;
  const sign = skewness(weightedSum(weights, epoch.band)) < 0 ? -1 : 1;
  const vertical = {
    ...meg.vertical,
    variants: variants.map((field) => scaled(field, sign)),
    weights: scaled(weights, sign),
  };
  return { ...meg, vertical };
}

/** The event on the recording's clock. Its window ends at a gap or a disturbance. */
function storedEvent(epoch: Epoch, { type, at, window, core }: Found): EyeEvent {
  const piece = pieceAt(epoch, at);
  let [start, stop] = [at, at];
  while (start > Math.max(window.start, piece.start) && !epoch.disturbed[start - 1]) start--;
  while (stop < Math.min(window.stop, piece.stop) && !epoch.disturbed[stop]) stop++;
  const reach = (from: number, to: number): Reach => [
    rounded((at - from) / epoch.rate),
    rounded((to - at) / epoch.rate),
  ];
  return { type, time: rounded(timeAt(epoch, at)), window: reach(start, stop), core: reach(core.start, core.stop) };
}

/** @param removed those of the events that are to be subtracted */
function storedAxis(epoch: Epoch, { events, sources }: FoundAxis, removed = events): Axis {
  const samples = samplesOf(
    epoch,
    events.map(({ window }) => window),
    "inside",
  );
  return {
    filters: [
      {
        from: rounded(epoch.from),
        ...storedFilter(epoch, sources, samples),
        background: backgroundOf(epoch, sources, events),
      },
    ],
    events: removed.map((event) => storedEvent(epoch, event)).sort((a, b) => a.time - b.time),
  };
}

/** The epoch as `apply` will leave it after this axis. */
function withoutAxis(epoch: Epoch, header: RecordingHeader, axis: Axis): Epoch {
  const { rate, pieces, channels, scales } = epoch;
  const sampleCount = epoch.disturbed.length;
  const segments = pieces.map(({ onset, start, stop }) => ({ onset, sampleCount: stop - start }));
  const thinned = recordingFromSamples({ ...header, samplingRate: rate, sampleCount, segments, channels }, epoch.rows);
  const filters = axis.filters.map(({ weights, maps, ...rest }) => ({
    ...rest,
    weights: weights.map((values) => values.map((value, row) => value * scales[row])),
    maps: maps.map((values) => values.map((value, row) => value / scales[row])),
  }));
  const learnt = { channels: channels.map(({ name }) => name), dead: [], shaping: SHAPING };
  const rows = subtractAxis(thinned, learnt, { ...axis, filters }).read(0, sampleCount);
  return { ...epoch, rows, band: rows.map((row) => abovePassEdge(pieces, rate, row)) };
}

function deadSpans(epoch: Epoch): LearntEyes["dead"] {
  return [...epoch.dead, epoch.paused].flatMap((ranges, row) =>
    ranges.map(({ start, stop }) => {
      const onset = rounded(timeAt(epoch, start));
      return { channel: epoch.channels[row]?.name, onset, duration: rounded(timeAt(epoch, stop) - onset) };
    }),
  );
}

const NOT_SEEN: Warning = {
  code: "eyes-not-seen",
  text:
    "Blinks and eye movements were not removed, because no working sensor is known to lie near the eyes and " +
    "there is no EOG channel. Give the electrodes' positions or standard names, or mark an EOG channel.",
};

/** The times of the waves that were left in though they may be blinks, and of those removed though they may not be. */
function warningsAbout(doubted: number[], unsure: number[]): Warning[] {
  function about(code: string, times: number[], what: string): Warning[] {
    // Any EEG has a few such waves in a few minutes.
    if (times.length < 5) return [];
    const text = `${times.length} frontal waves, the first at ${times[0].toFixed(1)} s, ${what}`;
    return [{ code, text, onset: Math.max(0, times[0] - 0.5), duration: 1 }];
  }
  return [
    ...about(
      "eyes-in-doubt",
      doubted,
      "resemble blinks but were left in, because their field, shape or timing may be that of brain activity.",
    ),
    ...about(
      "eyes-may-be-brain",
      unsure,
      "were removed as blinks, but their field reaches as far back as that of a frontal discharge. Check that they are blinks.",
    ),
  ];
}

function heldBackWarnings(times: number[]): Warning[] {
  if (times.length === 0) return [];
  const first = times.reduce((a, b) => Math.min(a, b));
  const text =
    `What may be blinks or eye movements was left in, first at ${first.toFixed(1)} s and ${times.length} in all. ` +
    "These electrodes cannot tell the eyes from brain activity, and the waves come close together, steadily or on " +
    "a slow background, as discharges do.";
  return [{ code: "eyes-held-back", text, onset: Math.max(0, first - 0.5), duration: 1 }];
}

export function learnEyes(input: RemovalInput): LearntEyes {
  const { team, onProgress, recording } = input;
  const { header } = recording;
  const indices = channelsWhere(header, ({ type, bad }) => !bad && (isBrainType(type) || type === "eog"));
  const axes: Axis[] = [0, 1].map(() => ({ filters: [], events: [] }));
  const channels = namesOf(header, indices);
  const learnt: LearntEyes = { channels, shaping: SHAPING, axes, added: ADDED, dead: [], usedEog: false, warnings: [] };
  if (!indices.some((index) => isBrainType(header.channels[index].type))) return learnt;

  const fields = [eegFields(header, indices), megFields(header, indices)];
  // The few channels of a headset, and those on the forehead.
  const isNeeded = Array.from(fields[0].vertical[0], (size) => indices.length <= 8 || size > 0.8);
  const ranges = epochRanges(header);
  const doubted: number[] = [];
  const unsure: number[] = [];
  const heldBack: number[] = [];
  let assumed: (Axis | undefined)[] | undefined;
  ranges.forEach((range, index) => {
    const report = (share: number): void =>
      onProgress({ stage: "Finding eye artifacts", fraction: (index + share) / ranges.length });
    const epoch = readEpoch(input, indices, isNeeded, range, (share) => report(share / 2));
    const isOwn = (time: number): boolean => time >= rounded(epoch.from) && time < rounded(epoch.to);
    learnt.dead.push(...deadSpans(epoch));
    const view = bestView(epoch, fields);
    if (!view) return;
    assumed ??= [view.vertical, view.horizontal].map(
      (axis) => axis && storedAxis(epoch, assumedAxis(epoch, view, axis)),
    );
    learnt.usedEog ||= workingEog(epoch).length > 0;

    const blinks = findBlinks(team, epoch, view);
    report(0.6);
    const ownTimes = (places: number[]): number[] => places.map((at) => rounded(timeAt(epoch, at))).filter(isOwn);
    const isHeldBack = holdBackTest(epoch, view, "doubted" in blinks ? [] : blinks.events);
    const timesOf = (events: Found[]): number[] => ownTimes(events.map(({ at }) => at));
    const removable = (events: Found[]): Found[] => events.filter((event) => !isHeldBack(event));
    function store(found: FoundAxis): Axis {
      heldBack.push(...timesOf(found.events.filter(isHeldBack)));
      return storedAxis(epoch, found, removable(found.events));
    }
    if ("doubted" in blinks) doubted.push(...ownTimes(blinks.doubted.map(({ peak }) => peak)));
    else if (mayBeFrontal(epoch, view, blinks.source.map)) unsure.push(...timesOf(removable(blinks.events)));
    const vertical = "doubted" in blinks ? undefined : store(verticalAxis(team, epoch, view, blinks));
    report(0.8);
    const sideways = horizontalAxis(team, vertical ? withoutAxis(epoch, header, vertical) : epoch, view);
    const horizontal = sideways && store(sideways);
    // An oblique saccade is found on both axes, and is one event.
    for (const event of horizontal?.events ?? []) {
      const twin = vertical?.events.find(({ type, time }) => type === event.type && Math.abs(time - event.time) < 0.06);
      event.time = twin?.time ?? event.time;
    }
    [vertical, horizontal].forEach((found, k) => {
      axes[k].filters.push(...(found?.filters ?? []));
      axes[k].events.push(...(found?.events ?? []).filter(({ time }) => isOwn(time)));
    });
  });
  axes.forEach((axis, k) => {
    if (axis.filters.length === 0) axis.filters = assumed?.[k]?.filters ?? [];
  });
  return {
    ...learnt,
    warnings: assumed ? [...warningsAbout(doubted, unsure), ...heldBackWarnings(heldBack)] : [NOT_SEEN],
  };
}
