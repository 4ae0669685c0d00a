import type { Channel, ChannelType, HeadPoint, Vec3 } from "../../../common/model/recording.ts";
import { parseUnit, unitOfType } from "../../../common/model/units.ts";
import { statedChannelType } from "../bids/channel-type.ts";
import { inferChannelType } from "../channels/channel-types.ts";
import {
  fromPolar,
  isLandmark,
  isPlaced,
  type LabelledPoint,
  metresPerUnit,
  type PlacedLayout,
  toHeadFrame,
} from "../electrodes/head-frame.ts";
import { LIMITS } from "../../io/limits.ts";
import { type MatStruct, NO_STRUCTS, numberOf, structOf, textOf } from "../mat/value.ts";
import { nameList } from "../../../common/text/name-list.ts";
import type { Dataset } from "./dataset.ts";

/** By `chaninfo.nosedir`: from the file's axes to x right and y forward. */
function turnToNose([x, y, z]: Vec3, noseDirection: string): Vec3 {
  if (noseDirection === "+Y") return [x, y, z];
  if (noseDirection === "-Y") return [-x, -y, z];
  return noseDirection === "-X" ? [y, -x, z] : [0 - y, x, z];
}

function readPositions({ eeg, name }: Dataset, chanlocs: MatStruct): PlacedLayout {
  const chaninfo = structOf(eeg.get("chaninfo"));
  const noseDirection = textOf(chaninfo.get("nosedir")).toUpperCase();
  const cartesian = (list: MatStruct, at: number): Vec3 =>
    ["X", "Y", "Z"].map((axis) => numberOf(list.get(axis, at))) as Vec3;
  function polar(list: MatStruct, at: number): Vec3 {
    const [right, forward, up] = fromPolar(numberOf(list.get("theta", at)), numberOf(list.get("radius", at)));
    return [forward, -right, up];
  }
  const pointsOf = (list: MatStruct, position: typeof cartesian): LabelledPoint[] =>
    Array.from({ length: Math.min(list.length, LIMITS.channels.most) }, (_, at) => ({
      label: textOf(list.get("labels", at)),
      position: turnToNose(position(list, at), noseDirection),
    }));
  const electrodes = pointsOf(chanlocs, cartesian);
  const points = electrodes.some(isPlaced)
    ? [
        ...electrodes,
        ...pointsOf(structOf(chaninfo.get("nodatchans")), cartesian).filter(({ label }) => isLandmark(label)),
      ]
    : pointsOf(chanlocs, polar);
  return toHeadFrame({ points, metresPerUnit: metresPerUnit(textOf(chaninfo.get("unit"))), warnings: [] }, name);
}

/** EEGLAB has no units: voltages are in µV by custom, and nothing is customary for the rest. */
function unitOf(type: ChannelType, stated: string): Pick<Channel, "unit" | "unitFactor" | "unitAssumed"> {
  const scale = parseUnit(stated);
  const needed = unitOfType(type);
  if (scale && (!needed || needed === scale.unit)) return { unit: scale.unit, unitFactor: scale.factor };
  if (needed && needed !== "V") return { unit: needed, unitFactor: 1, unitAssumed: true };
  if (needed || (type !== "stim" && !stated)) return { unit: "V", unitFactor: 1e-6 };
  return { unit: stated === "n/a" ? "" : stated, unitFactor: 1 };
}

export function readChannels(dataset: Dataset): { channels: Channel[]; landmarks: HeadPoint[]; warnings: string[] } {
  const { eeg, name: fileName, channelCount } = dataset;
  const listed = structOf(eeg.get("chanlocs"));
  const chanlocs = listed.length === channelCount ? listed : NO_STRUCTS;
  const { positions, landmarks, warnings } = readPositions(dataset, chanlocs);
  if (chanlocs !== listed || listed.length === 0) {
    warnings.push(
      `${fileName} describes ${listed.length} of its ${channelCount} channels, so all were numbered and taken for EEG.`,
    );
  }
  const retyped: string[] = [];
  const channels = Array.from({ length: channelCount }, (_, at): Channel => {
    const text = (field: string): string => textOf(chanlocs.get(field, at));
    const name = text("labels") || `EEG ${String(at).padStart(3, "0")}`;
    const unit = text("unit") || text("units");
    const inferred = inferChannelType(name, unit || undefined);
    let type = text("type").toUpperCase() === "MEG" ? "mag" : (statedChannelType(text("type")) ?? inferred);
    // Many importers call every channel EEG. Where a unit is stated too, the type was chosen with care.
    if (type === "eeg" && !unit && ["eog", "ecg", "emg"].includes(inferred)) {
      type = inferred;
      retyped.push(name);
    }
    const position = positions[at];
    return {
      name,
      type,
      ...unitOf(type, unit),
      ...(position && { position }),
      ...(text("status") === "bad" && { bad: true }),
    };
  });
  if (retyped.length > 0)
    warnings.push(`${fileName} calls ${nameList(retyped)} EEG; their type was taken from their names.`);
  const assumed = channels.filter(({ unitAssumed }) => unitAssumed).map(({ name }) => name);
  if (assumed.length > 0) {
    warnings.push(
      `${fileName} gives no unit for ${nameList(assumed)}; T or T/m was assumed. If that is wrong, correct the unit.`,
    );
  }
  return { channels, landmarks, warnings };
}
