import { basename, extname } from "node:path";
import {
  allChannels,
  type Channel,
  type RecordingHeader,
  type Vec3,
  electrodePosition,
} from "../../../common/model/recording.ts";
import { parseUnit } from "../../../common/model/units.ts";
import { matCell, type MatFields, matStructs } from "../mat/mat5-write.ts";
import type { StoredEvent } from "./read-events.ts";
import { startTimeFields } from "./start-time.ts";
import { eventFields } from "./write-events.ts";

const DEGREES = 180 / Math.PI;
const EMPTY_FIELDS =
  "icaact icawinv icasphere icaweights icachansind reject stats specdata specicaact dipfit session run".split(" ");
const BLANK_FIELDS = "filepath group condition comments history splinefile icasplinefile".split(" ");

const isInMicroUnits = ({ unit }: Channel): boolean => parseUnit(unit)?.unit === unit;

/** From a channel's unit to the file's numbers. Tesla goes to µT, since MNE takes every channel for micro-units. */
export const storedScale = (channel: Channel): number => (isInMicroUnits(channel) ? 1e6 : 1);

/** All three of EEGLAB's systems, in mm and degrees, with X to the nose and Y to the left. */
function positionFields(position: Vec3 | undefined): MatFields {
  const [right, X, Z] = (position ?? [0, 0, 0]).map((metres) => metres * 1000);
  const azimuth = Math.atan2(-right, X) * DEGREES;
  const elevation = Math.atan2(Z, Math.hypot(X, right)) * DEGREES;
  const fields = {
    theta: -azimuth,
    radius: 0.5 - elevation / 180,
    X,
    Y: -right,
    Z,
    sph_theta: azimuth,
    sph_phi: elevation,
    sph_radius: Math.hypot(X, right, Z),
  };
  return position ? fields : Object.fromEntries(Object.keys(fields).map((field) => [field, null]));
}

/** `unit` and `status` are named after the columns of BIDS; EEGLAB carries them along with the channel. */
function channelFields(channel: Channel, index: number): MatFields {
  return {
    labels: channel.name,
    type: channel.type.toUpperCase(),
    ...positionFields(electrodePosition(channel)),
    urchan: index + 1,
    ref: "",
    unit: isInMicroUnits(channel) ? `u${channel.unit}` : channel.unit || "n/a",
    status: channel.bad ? "bad" : "good",
  };
}

/** The `EEG` structure, with every field of EEGLAB's empty data set. */
export function datasetFields(
  header: RecordingHeader,
  events: StoredEvent[],
  setPath: string,
  dataPath: string,
): MatFields {
  const { samplingRate, trials, segments } = header;
  const pnts = trials ? segments[0].sampleCount : header.sampleCount;
  const xmin = trials?.tmin ?? 0;
  const chanlocs = matStructs(allChannels(header).map((at) => channelFields(header.channels[at], at)));
  return {
    setname: basename(setPath, extname(setPath)),
    filename: basename(setPath),
    subject: header.subject?.id ?? "",
    nbchan: header.channels.length,
    trials: trials ? segments.length : 1,
    pnts,
    srate: samplingRate,
    xmin,
    xmax: xmin + (pnts - 1) / samplingRate,
    // EEGLAB fills these in on loading; for a continuous recording they would outweigh the rest of the file.
    times: trials ? Array.from({ length: pnts }, (_, sample) => 1000 * (xmin + sample / samplingRate)) : null,
    data: basename(dataPath),
    datfile: basename(dataPath),
    ...Object.fromEntries(EMPTY_FIELDS.map((field) => [field, null])),
    ...Object.fromEntries(BLANK_FIELDS.map((field) => [field, ""])),
    chanlocs,
    urchanlocs: chanlocs,
    chaninfo: { plotrad: null, shrink: null, nosedir: "+X", nodatchans: null, icachansind: null, unit: "mm" },
    ref: "common",
    ...eventFields(header, events),
    eventdescription: matCell([]),
    epochdescription: matCell([]),
    saved: "yes",
    etc: startTimeFields(header.startTime),
  };
}
