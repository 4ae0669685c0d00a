// The text of the sidecars of a recording that was derived from one in a BIDS data set.
import type { Channel, ChannelType, RecordingEvent, RecordingHeader } from "../../../common/model/recording.ts";
import { type Cell, tsvOf } from "../../../common/text/spreadsheet.ts";
import { positionOfTime, segmentRanges } from "../../../common/model/timeline.ts";
import { unitName } from "../../../common/model/units.ts";
import { statedChannelType } from "./channel-type.ts";
import { readChannelTable } from "./channels.ts";
import { labelOfRow } from "./events.ts";
import { sidecarsOf } from "./sidecars.ts";
import { readTable, type TableRow } from "./table.ts";

const BIDS_TYPES: Record<ChannelType, string> = {
  ...{ eeg: "EEG", mag: "MEGMAG", grad: "MEGGRADPLANAR", ref_meg: "MEGREFMAG", eog: "EOG" },
  ...{ ecg: "ECG", emg: "EMG", resp: "RESP", stim: "TRIG", misc: "MISC" },
};

/** FIF's coil types of axial gradiometers: 4D, CTF and KIT, and the references of 4D and CTF. */
const AXIAL_COILS = [4002, 5001, 6001, 4004, 4005, 5003, 5004];

function bidsTypeOf({ type, coil }: Channel): string {
  return coil && AXIAL_COILS.includes(coil.type) ? BIDS_TYPES[type].replace("MAG", "GRADAXIAL") : BIDS_TYPES[type];
}

/** The recording from which another was made, with the channels in the same order. */
export interface Origin {
  path: string;
  header: RecordingHeader;
  /** Where the derived one starts on its clock. */
  startSeconds: number;
}

/**
 * @param stored the channels as the written file names and scales them
 * @param remarks for each channel, what was found or done
 */
export function channelsTsv(
  { channels, highpass, lowpass, samplingRate }: RecordingHeader,
  stored: Channel[],
  remarks: (string | undefined)[],
  origin: Origin,
): string {
  const table = sidecarsOf(origin.path).channels;
  const listed = table ? readChannelTable(table, origin.header.channels).rows : [];
  const rows = channels.map(({ type, bad }, at): Cell[] => {
    const { name, unit, unitFactor = 1 } = stored[at];
    // The raw table may be more exact: HEOG, or GSR.
    const stated = listed[at]?.text("type").toUpperCase() ?? "";
    const isExact = statedChannelType(stated) === type && /^([HV]EOG|MEG.{5,}|GSR|PPG|TEMP|PUPIL|HLU)$/.test(stated);
    const isSignal = type !== "stim" && type !== "misc";
    return [
      ...[name, isExact ? stated : bidsTypeOf(channels[at]), unitName(unit, unitFactor)],
      ...[isSignal ? highpass : null, isSignal ? lowpass : null, stored[at].nativeRate ?? samplingRate],
      ...[bad ? "bad" : "good", remarks[at]],
    ];
  });
  const headings = "name type units low_cutoff high_cutoff sampling_frequency status status_description".split(" ");
  return tsvOf([headings, ...rows]);
}

/** The other columns of the raw events table, such as response_time, for the events that come from its rows. */
function carriedColumns({ path, header, startSeconds }: Origin): {
  headings: string[];
  cellsOf(event: RecordingEvent): Cell[];
} {
  const file = sidecarsOf(path).events;
  const { columns = [], headings = [], rows = [] } = file ? readTable(file, ["onset"]) : {};
  const kept = columns.filter((column) => column && !["onset", "duration", "trial_type", "sample"].includes(column));
  const keyOf = (label: string, onset = NaN): string => `${Math.round(onset * 1e5 + 0.123)} ${label}`;
  const unused = Map.groupBy(rows, (row) => keyOf(labelOfRow(row), row.number("onset")));
  function rowOf({ label, onset }: RecordingEvent): TableRow | undefined {
    const onClock = onset + startSeconds;
    const alongSamples = positionOfTime(header, onClock) / header.samplingRate;
    return unused.get(keyOf(label, onClock))?.shift() ?? unused.get(keyOf(label, alongSamples))?.shift();
  }
  return {
    headings: kept.map((column) => headings[columns.indexOf(column)]),
    cellsOf(event) {
      const row = rowOf(event);
      return kept.map((column) => row?.text(column));
    },
  };
}

/** Onsets count along the stored samples, as other programs read them, and a break is a row named "boundary". */
export function eventsTsv(header: RecordingHeader, origin: Origin): string | undefined {
  const { samplingRate } = header;
  const { headings, cellsOf } = carriedColumns(origin);
  const along = (time: number): number =>
    header.segments.length > 1 ? positionOfTime(header, time) / samplingRate : time;
  const breaks = header.trials ? [] : segmentRanges(header).slice(1);
  const rows = [
    ...breaks.map(({ start }) => ({ at: start / samplingRate, cells: [0, "boundary", ...headings.map(() => null)] })),
    ...header.events.map((event) => {
      const at = along(event.onset);
      return { at, cells: [+(along(event.onset + event.duration) - at).toFixed(9), event.label, ...cellsOf(event)] };
    }),
  ].sort((a, b) => a.at - b.at);
  if (rows.length === 0) return undefined;
  const lines = rows.map(({ at, cells }) => [+at.toFixed(9), ...cells, Math.round(at * samplingRate)]);
  return tsvOf([["onset", "duration", "trial_type", ...headings, "sample"], ...lines]);
}

/** Positions that were measured, not those that come from a name. The head frame is what BIDS calls CapTrak. */
export function electrodeSidecars(
  { channels, headPoints = [] }: RecordingHeader,
  stored: Channel[],
): { table: string; system: object } | undefined {
  const isMeasured = ({ position, standardPosition }: Channel): boolean => !!position && !standardPosition;
  if (!channels.some(isMeasured)) return undefined;
  const rows = channels.flatMap((channel, at): Cell[][] =>
    isMeasured(channel) || channel.type === "eeg"
      ? [[stored[at].name, ...(isMeasured(channel) ? channel.position! : [null, null, null])]]
      : [],
  );
  const names: Record<string, string> = { nasion: "NAS", lpa: "LPA", rpa: "RPA" };
  const landmarks = headPoints.flatMap(({ kind, position }) => (names[kind] ? [[names[kind], position]] : []));
  return {
    table: tsvOf([["name", "x", "y", "z"], ...rows]),
    system: {
      EEGCoordinateSystem: "CapTrak",
      EEGCoordinateUnits: "m",
      ...(landmarks.length === 3 && {
        AnatomicalLandmarkCoordinates: Object.fromEntries(landmarks),
        AnatomicalLandmarkCoordinateSystem: "CapTrak",
        AnatomicalLandmarkCoordinateUnits: "m",
      }),
    },
  };
}

/** The fields of an eeg.json or meg.json that follow from the samples. */
export function measuredFields(header: RecordingHeader, datatype: string): Record<string, unknown> {
  const { channels, samplingRate, sampleCount, segments, trials } = header;
  const count = (...types: ChannelType[]): number => channels.filter(({ type }) => types.includes(type)).length;
  return {
    SamplingFrequency: samplingRate,
    RecordingDuration: sampleCount / samplingRate,
    RecordingType: trials ? "epoched" : segments.length > 1 ? "discontinuous" : "continuous",
    EpochLength: trials && segments[0].sampleCount / samplingRate,
    ...(datatype === "meg" && { MEGChannelCount: count("mag", "grad"), MEGREFChannelCount: count("ref_meg") }),
    EEGChannelCount: count("eeg"),
    EOGChannelCount: count("eog"),
    ECGChannelCount: count("ecg"),
    EMGChannelCount: count("emg"),
    MiscChannelCount: count("misc", "resp"),
    MISCChannelCount: undefined,
    TriggerChannelCount: count("stim"),
  };
}
