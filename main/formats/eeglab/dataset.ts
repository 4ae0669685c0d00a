import { basename } from "node:path";
import { InputError } from "../../../common/errors.ts";
import { checkLimit } from "../../io/limits.ts";
import { openMat } from "../mat/open.ts";
import { damagedMat, type MatFile, type MatStruct, numberOf, structOf } from "../mat/value.ts";

/** Since 2021, EEGLAB saves the fields of its structure as variables of their own. */
const VARIABLES = (
  "EEG ALLEEG nbchan pnts trials srate xmin data chanlocs chaninfo event epoch subject etc " +
  "icaweights icasphere icawinv icachansind reject"
).split(" ");

/** An open .set file. */
export interface Dataset {
  path: string;
  name: string;
  mat: MatFile;
  /** EEGLAB's `EEG` structure. */
  eeg: MatStruct;
  channelCount: number;
  trialCount: number;
  trialLength: number;
  samplingRate: number;
}

function describe(path: string, mat: MatFile): Dataset {
  const name = basename(path);
  const outer = structOf(mat.variables.get("EEG") ?? mat.variables.get("ALLEEG"));
  if (outer.length > 1)
    throw new InputError(`${name} holds ${outer.length} data sets. Save each on its own in EEGLAB.`);
  const eeg = [structOf(outer.get("EEG")), outer, mat.variables].find((candidate) => candidate.get("srate"));
  if (!eeg) {
    throw new InputError(
      `${name} is a MATLAB file without an EEGLAB data set (no EEG.srate), or is cut off. Save it from EEGLAB as a .set file.`,
    );
  }
  const [channelCount, trialLength, trialCount] = ["nbchan", "pnts", "trials"].map((field) => {
    const count = field === "trials" && !eeg.get(field) ? 1 : numberOf(eeg.get(field));
    if (Number.isSafeInteger(count) && count > 0) return count;
    throw damagedMat(name, `EEG.${field} is ${Number.isNaN(count) ? "missing" : count}`);
  });
  const samplingRate = numberOf(eeg.get("srate"));
  if (!(samplingRate > 1e-6)) throw damagedMat(name, `its sampling rate is ${samplingRate}`);
  checkLimit("samplingRate", samplingRate, name);
  checkLimit("channels", channelCount, name);
  checkLimit("segments", trialCount, name);
  return { path, name, mat, eeg, channelCount, trialCount, trialLength, samplingRate };
}

/** The caller closes `mat`. */
export async function openDataset(path: string): Promise<Dataset> {
  const mat = await openMat(path, VARIABLES);
  try {
    return describe(path, mat);
  } catch (error) {
    mat.close();
    throw error;
  }
}
