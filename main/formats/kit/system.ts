import { InputError } from "../../../common/errors.ts";
import { damaged } from "../fif/tree.ts";
import { checkLimit } from "../../io/limits.ts";
import type { Sections } from "./sections.ts";

export interface System {
  id: number;
  channelCount: number;
  /** Seconds since 1970. */
  created: number;
  converter: Converter;
  amplifierGain: number;
  highpass?: number;
  lowpass?: number;
}

interface Converter {
  /** From the lowest to the highest input. */
  rangeVolts: number;
  storedBits: number;
  usedBits: number;
}

const AT = { version: 0, revision: 4, id: 8, channelCount: 268, created: 528, amplifierType: 564, range: 716 };
const GAINS = [1, 2, 5, 10, 20, 50, 100, 200];
const [FEW_HIGHPASSES, HIGHPASSES] = [
  [0, 1, 3, 3],
  [0, 0.03, 0.1, 0.3, 1, 3, 10, 30],
];
const LOWPASSES = [10, 20, 50, 100, 200, 500, 1000];

/** The edges in Hz that each type of amplifier (flux-locked loop) can be set to. */
const FILTERS = [
  { types: [0, 10, 20], highpass: FEW_HIGHPASSES, lowpass: [...LOWPASSES, 2000] },
  { types: [50, 60, 300], highpass: HIGHPASSES, lowpass: [...LOWPASSES, 2000] },
  { types: [100, 120], highpass: HIGHPASSES, lowpass: [...LOWPASSES, 10000] },
  { types: [101], highpass: FEW_HIGHPASSES, lowpass: [...LOWPASSES, 10000] },
  { types: [200], highpass: [0, 1, 3, 10, 30, 100, 200, 500], lowpass: [10, 30, 100, 300, 1000, 2000, 5000, 10000] },
];

/** The systems of New York and Maryland, whose converter is known where their oldest files do not describe it. */
const LEGACY = { ids: [32, 33, 34, 51], converter: { rangeVolts: 10, storedBits: 16, usedBits: 12 } };

/** The range was a whole number up to V2R003 and is a double since. Only one of the two readings makes sense. */
function readConverter(bytes: Buffer): Converter | undefined {
  const readings = [
    { rangeVolts: bytes.readDoubleLE(AT.range), at: AT.range + 12 },
    { rangeVolts: bytes.readInt32LE(AT.range), at: AT.range + 8 },
  ].map(({ rangeVolts, at }) => ({
    rangeVolts,
    storedBits: bytes.readInt32LE(at),
    usedBits: bytes.readInt32LE(at + 4),
  }));
  return readings.find(
    ({ rangeVolts, storedBits, usedBits }) =>
      rangeVolts >= 0.1 &&
      rangeVolts <= 100 &&
      [16, 32].includes(storedBits) &&
      usedBits >= 8 &&
      usedBits <= storedBits,
  );
}

/** The settings are bit fields of one word. Amplifiers from type 100 on have three stages, the others two. */
function readAmplifier(
  word: number,
  type: number,
  warnings: string[],
): Pick<System, "amplifierGain" | "highpass" | "lowpass"> {
  const bits = (shift: number, count = 3): number => (word >>> shift) & (2 ** count - 1);
  const { stages, high, low } =
    type >= 100
      ? { stages: [bits(12), bits(24), bits(28)], high: bits(8), low: bits(16) }
      : { stages: [bits(11, 2), bits(0)], high: bits(4, 2), low: bits(8) };
  const amplifierGain = stages.reduce((gain, stage) => gain * GAINS[stage], 1);
  const filters = FILTERS.find(({ types }) => types.includes(type));
  if (!filters) {
    warnings.push(
      `The amplifier type ${type} is unknown, so its filters are too. Its gain was read as that of similar types ` +
        `(${amplifierGain}): check the size of the MEG signals.`,
    );
  }
  return { amplifierGain, highpass: filters?.highpass[high], lowpass: filters?.lowpass[low] };
}

export function readSystem(sections: Sections, warnings: string[]): System {
  const { fileName } = sections;
  const [bytes] = sections.records("system", 1, AT.range + 20);
  const [version, revision, id, channelCount] = [AT.version, AT.revision, AT.id, AT.channelCount].map((at) =>
    bytes.readInt32LE(at),
  );
  checkLimit("channels", channelCount, fileName);
  if (channelCount === 0) throw damaged(fileName, "it has no channels");

  const versionName = `V${version}R${String(revision).padStart(3, "0")}`;
  const isOld = version < 2 || (version === 2 && revision < 3);
  const converter = isOld && LEGACY.ids.includes(id) ? LEGACY.converter : readConverter(bytes);
  if (!converter) {
    throw new InputError(
      `${fileName} (version ${versionName}, system ${id}) does not give the range of its converter, so its numbers ` +
        `cannot be scaled. Save it again with a current MEG160 or MEG Laboratory.`,
    );
  }
  if (isOld) {
    warnings.push(
      `The file version ${versionName} is older than V2R003. Its converter is taken to span ${converter.rangeVolts} V ` +
        `in ${converter.usedBits} bits: check the size of the signals.`,
    );
  }
  const amplifier = readAmplifier(
    sections.records("amplifier", 1, 4)[0].readUInt32LE(0),
    bytes.readInt32LE(AT.amplifierType),
    warnings,
  );
  return { id, channelCount, created: bytes.readInt32LE(AT.created), converter, ...amplifier };
}
