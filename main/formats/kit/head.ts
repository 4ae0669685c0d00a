import type { Matrix } from "../../../common/math/matrix.ts";
import type { Channel, HeadPoint, Vec3 } from "../../../common/model/recording.ts";
import { hypot } from "../../../common/math/vec3.ts";
import { terminatedText } from "../fif/decode.ts";
import { fitRigid, landmarksToHead, move } from "../channels/rigid-transforms.ts";
import { KIT_TO_DEVICE } from "./channels.ts";
import { doublesAt, type Sections } from "./sections.ts";

export interface Head {
  points: HeadPoint[];
  deviceToHead?: Matrix;
  /** The head coils that the transform rests on, in the device frame. */
  markers: Vec3[];
}

const LANDMARKS = new Map<string, HeadPoint["kind"]>([
  ["fidnz", "nasion"],
  ["fidt9", "lpa"],
  ["fidt10", "rpa"],
]);
/** A record has a flag, two 4x4 matrices, a count and up to eight markers. */
const MARKERS = { count: 260, first: 264, bytes: 64, most: 8, isMeasured: 12, position: 40 };
const LARGEST_MISFIT_METRES = 0.01;

const isPoint = (position: Vec3): boolean => hypot(position) < 10;

/** The head coils as the sensors located them, by their number from 0. */
function readMarkers(sections: Sections): (Vec3 | undefined)[] {
  const size = MARKERS.first + MARKERS.most * MARKERS.bytes;
  const count = sections.count("markers");
  const record = count > 0 && sections.records("markers", count, size).findLast((bytes) => bytes.readInt32LE(0) !== 0);
  if (!record) return [];
  return Array.from({ length: Math.min(MARKERS.most, record.readInt32LE(MARKERS.count)) }, (_, index) => {
    const at = MARKERS.first + index * MARKERS.bytes;
    const position = doublesAt(record, at + MARKERS.position, 3) as Vec3;
    return record.readInt32LE(at + MARKERS.isMeasured) !== 0 && isPoint(position)
      ? move(KIT_TO_DEVICE, position)
      : undefined;
  });
}

/** Reads the digitised points that an export with co-registration has, and places the electrodes among `channels`. */
export function readHead(sections: Sections, channels: Channel[], warnings: string[]): Head | undefined {
  const count = sections.count("digitisation");
  const digitised = (count > 0 ? sections.records("digitisation", count, 32) : [])
    .map((record) => ({
      name: terminatedText(record, 0, 8).trim().toLowerCase(),
      position: doublesAt(record, 8, 3) as Vec3,
    }))
    .filter(({ position }) => isPoint(position));
  const named = new Map(digitised.map(({ name, position }) => [name, position]));
  const [nasion, lpa, rpa] = [...LANDMARKS.keys()].map((name) => named.get(name));
  const toHead = nasion && lpa && rpa && landmarksToHead(nasion, lpa, rpa);
  if (!toHead) return undefined;

  const electrodes = new Map(
    channels.filter(({ type }) => type === "eeg").map((channel) => [channel.name.toLowerCase(), channel]),
  );
  // Other named points are the places of electrodes that were not recorded.
  const points = digitised.flatMap(({ name, position: stored }): HeadPoint[] => {
    const position = move(toHead, stored);
    const electrode = electrodes.get(name);
    if (electrode) electrode.position = position;
    const kind =
      LANDMARKS.get(name) ?? (/^hpi_\d$/.test(name) ? "hpi" : electrode ? "eeg" : name ? undefined : "shape");
    return kind ? [{ kind, position }] : [];
  });

  const pairs = readMarkers(sections).flatMap((marker, index) => {
    const position = named.get(`hpi_${index + 1}`);
    return marker && position ? [{ marker, target: move(toHead, position) }] : [];
  });
  if (pairs.length < 3) return { points, markers: [] };
  const markers = pairs.map(({ marker }) => marker);
  const { transform, misfit } = fitRigid(
    markers,
    pairs.map(({ target }) => target),
  );
  if (misfit > LARGEST_MISFIT_METRES) {
    warnings.push(
      `A head coil lies ${Math.round(misfit * 1000)} mm from where it was digitised, so the head's position is doubtful.`,
    );
  }
  return { points, deviceToHead: transform, markers };
}
