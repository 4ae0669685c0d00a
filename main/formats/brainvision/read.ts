import { readdirSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { InputError } from "../../../common/errors.ts";
import { allChannels, type RecordingHeader } from "../../../common/model/recording.ts";
import { findCompanion } from "../companion.ts";
import { decodeText } from "../../io/decode-text.ts";
import type { OpenedFile, Reader } from "../format.ts";
import { choiceEntry, COMMON, filterEdges, readChannels, samplingRateOf } from "./header.ts";
import { type IniFile, readIni } from "./ini.ts";
import { readMarkers, timingOf } from "./markers.ts";
import { openSamples } from "./samples.ts";

const DATA_EXTENSIONS = [".eeg", ".dat", ".seg", ".avg"];
const COMPANION_EXTENSIONS = [...DATA_EXTENSIONS, ".vmrk"];

const extensionOf = (path: string): string => extname(path).toLowerCase();

/** "$b" stands for the header's own name without its extension. */
function statedFile(ini: IniFile, key: "DataFile" | "MarkerFile"): string | undefined {
  return ini.get(COMMON, key)?.replaceAll("$b", () => basename(ini.name, extname(ini.name)));
}

/** The header of a data or marker file: the one with its stem, or else the one in its folder that names it. */
function findHeader(path: string): string | undefined {
  const sibling = findCompanion(path, undefined, [".vhdr"]);
  if (sibling) return sibling.path;
  const key = extensionOf(path) === ".vmrk" ? "MarkerFile" : "DataFile";
  return readdirSync(dirname(path), { withFileTypes: true })
    .filter((entry) => entry.isFile() && extensionOf(entry.name) === ".vhdr")
    .map(({ name }) => join(dirname(path), name))
    .find((header) => statedFile(readIni(header, []), key)?.toLowerCase() === basename(path).toLowerCase());
}

function openHeader(path: string): OpenedFile {
  const warnings: string[] = [];
  const ini = readIni(path, warnings);
  if (extensionOf(path) === ".ahdr") {
    throw new InputError(`${ini.name} is in BrainVision's protected format. Export it from Analyzer as .vhdr.`);
  }
  if (!/Header File/i.test(ini.firstLine)) warnings.push(`${ini.name} lacks the line that identifies a header file.`);
  choiceEntry(ini, COMMON, "DataType", ["TIMEDOMAIN"]);
  const samplingRate = samplingRateOf(ini);
  const { channels, gains } = readChannels(ini, warnings);

  const [dataName, markerName] = [statedFile(ini, "DataFile"), statedFile(ini, "MarkerFile")];
  const data = findCompanion(path, dataName, [extname(dataName ?? "") || ".eeg", ...DATA_EXTENSIONS]);
  if (!data) {
    throw new InputError(
      `${ini.name} is only a header, and its data file ${dataName ?? "(.eeg)"} is not in its folder. Put it there.`,
    );
  }
  const markerFile = findCompanion(path, markerName, [".vmrk"]);
  if (markerName && !markerFile) warnings.push(`The marker file ${markerName} is missing, so there are no events.`);
  warnings.push(...[data.warning, markerFile?.warning].filter((warning) => warning !== undefined));
  const markers = markerFile ? readMarkers(readIni(markerFile.path, warnings), warnings) : [];

  const samples = openSamples(data.path, ini, gains, warnings);
  try {
    const { sampleCount, holdsIntegers } = samples;
    const header: RecordingHeader = {
      format: "BrainVision",
      samplingRate,
      sampleCount,
      channels: channels.map((channel, i) =>
        holdsIntegers ? { ...channel, resolution: Math.abs(gains[i]) } : channel,
      ),
      ...timingOf(ini, markers, samplingRate, sampleCount, warnings),
      ...filterEdges(ini, channels),
      warnings,
    };
    return {
      header,
      read: (start, stop, picks = allChannels(header)) => samples.read(start, stop, picks),
      close: samples.close,
      files: [path, data.path, ...(markerFile ? [markerFile.path] : [])],
    };
  } catch (error) {
    samples.close();
    throw error;
  }
}

function openByCompanion(path: string): OpenedFile {
  const name = basename(path);
  const headerPath = findHeader(path);
  if (!headerPath) {
    throw new InputError(
      `${name} has no BrainVision header (.vhdr) in its folder. Put the header there; or, if the file comes from ` +
        `another system, such as Nihon Kohden or Neuroscan, export it as EDF.`,
    );
  }
  const file = openHeader(headerPath);
  if (file.files.some((part) => basename(part).toLowerCase() === name.toLowerCase())) return file;
  file.close();
  throw new InputError(
    `${basename(headerPath)} names ${basename(file.files[1])} and its markers, not ${name}. ` +
      `Correct DataFile and MarkerFile in the header, or open the header itself.`,
  );
}

export const brainVisionReader: Reader = {
  name: "BrainVision",
  extensions: [".vhdr"],
  companions: [
    { extension: ".vmrk", holdsSamples: false },
    { extension: ".eeg", holdsSamples: true },
  ],
  recognises({ path, head }) {
    if (head.length === 0) return false;
    const extension = extensionOf(path);
    const { text } = decodeText(head);
    if (/^\s*Brain ?Vision.*Header File/i.test(text)) return true;
    if (extension === ".vhdr") return /\[Common Infos\]/i.test(text);
    if (extension === ".vmrk" || extension === ".eeg") return true;
    return DATA_EXTENSIONS.includes(extension) && findHeader(path) !== undefined;
  },
  open: (path) => (COMPANION_EXTENSIONS.includes(extensionOf(path)) ? openByCompanion(path) : openHeader(path)),
};
