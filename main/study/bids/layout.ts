// Where the derivatives of a data set lie, and the files that describe them as a whole.
import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { InputError } from "../../../common/errors.ts";
import { tsvOf } from "../../../common/text/spreadsheet.ts";
import type { FoundRecording } from "../../../common/model/study.ts";
import manifest from "../../../package.json" with { type: "json" };
import { DESCRIPTION, readFields } from "../../formats/bids/description.ts";
import { parseBidsName } from "../../formats/bids/names.ts";
import { withFileErrors } from "../../io/file-errors.ts";
import { jsonText } from "../../io/json-file.ts";
import { makeFolder } from "../../io/staged-output.ts";
import { putText } from "../put-text.ts";

/** Both are absolute. */
export interface Folders {
  raw: string;
  out: string;
}

export const STUDY_FILES = { project: "study.unweave", report: "study.html", table: "study.tsv" };

const CLEANING_FILES = "*_cleaning.json";

/** What BIDS has no name for yet. */
const UNSPECIFIED = [
  ...["*.unweave", "*.html", "study.tsv", "logs", "*_components.tsv", "*_components.json"],
  ...["*_status.json", "*_latencies.tsv", "*_epo.fif", "*_epo-*.fif", CLEANING_FILES],
];

const descriptionsOf = (clean: string): string => `desc_id\tdescription\ndesc-clean\t${clean}\n`;
const DESCRIPTIONS = descriptionsOf(
  "Cleaned by Unweave, by removing artifacts where they occur or by subtracting components. The Description of each recording says what was taken.",
);
const RELEASED_DESCRIPTIONS = descriptionsOf("The rejected components were subtracted.");

export function datatypeOf({ path }: FoundRecording): "eeg" | "meg" {
  return parseBidsName(path)!.ending.startsWith("meg") ? "meg" : "eeg";
}

/** Such as OUT/sub-01/eeg/sub-01_task-rest_desc-clean_ENDING. An entity that is set to "" is left out. */
export function derivativePath(
  out: string,
  { name, entities }: FoundRecording,
  ending: string,
  { split, desc = "clean" }: { split?: string; desc?: string } = {},
): string {
  const own = Object.entries(entities).filter(([key]) => key !== "desc");
  const pairs = [...own, ["split", split], ["desc", desc]].filter(([, value]) => value);
  return join(out, dirname(name), [...pairs.map((pair) => pair.join("-")), ending].join("_"));
}

export const projectPathOf = (out: string, recording: FoundRecording): string =>
  derivativePath(out, recording, "project.unweave");

function realPathOf(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(realPathOf(dirname(path)), relative(dirname(path), path));
}

export function checkFolders({ raw, out }: Folders): void {
  withFileErrors("read", raw, () => readdirSync(raw));
  if (!existsSync(join(raw, DESCRIPTION))) {
    throw new InputError(
      `${raw} is not a BIDS data set: it has no ${DESCRIPTION}. Name the folder that has, or use "unweave clean FOLDER --out FOLDER".`,
    );
  }
  const remedy = `Choose a folder of its own, such as ${join(raw, "derivatives", "unweave")}.`;
  if (/^(sub-|$)/.test(relative(realPathOf(raw), realPathOf(out))))
    throw new InputError(`${out} lies among the raw data, which are never written to. ${remedy}`);
  const { GeneratedBy: makers } = readFields(join(out, DESCRIPTION));
  if (existsSync(join(out, DESCRIPTION)) && !(Array.isArray(makers) && makers[0]?.Name === "Unweave"))
    throw new InputError(`${out} holds a data set that Unweave did not make. ${remedy}`);
}

/** Before an export into a study that Unweave 0.1 began, brings its descriptions up to date. A person's edits stay. */
export async function describeCleanedFiles(out: string): Promise<void> {
  const [ignorePath, descriptionsPath] = [join(out, ".bidsignore"), join(out, "descriptions.tsv")];
  const [ignored, descriptions] = [ignorePath, descriptionsPath].map((path) =>
    existsSync(path) ? withFileErrors("read", path, () => readFileSync(path, "utf8")) : undefined,
  );
  if (ignored !== undefined && !ignored.includes(CLEANING_FILES))
    await putText(ignorePath, `${ignored.trimEnd()}\n${CLEANING_FILES}\n`);
  if (descriptions === RELEASED_DESCRIPTIONS) await putText(descriptionsPath, DESCRIPTIONS);
}

/** The same text from every task, whichever participants it has. What a person has added to the description stays. */
export async function describeDataSet({ raw, out }: Folders): Promise<void> {
  makeFolder(out);
  const { Name: name, DatasetDOI: doi } = readFields(join(raw, DESCRIPTION));
  const link = relative(out, raw).split(sep).map(encodeURIComponent).join("/");
  const description = {
    Name: `${typeof name === "string" ? name : "Recordings"}, cleaned by Unweave`,
    BIDSVersion: "1.10.1",
    DatasetType: "derivative",
    ...readFields(join(out, DESCRIPTION)),
    GeneratedBy: [{ Name: "Unweave", Version: manifest.version, Description: manifest.description }],
    SourceDatasets: [{ URL: link, DOI: typeof doi === "string" && doi ? doi : undefined }],
    DatasetLinks: { raw: link },
  };
  await putText(join(out, DESCRIPTION), jsonText(description));
  const people = readdirSync(raw).filter((entry) => /^sub-[^_.]+$/.test(entry) && entry !== "sub-emptyroom");
  const once: [name: string, text: string][] = [
    [".bidsignore", `${UNSPECIFIED.join("\n")}\n`],
    ["descriptions.tsv", DESCRIPTIONS],
  ];
  for (const [file, text] of once) if (!existsSync(join(out, file))) await putText(join(out, file), text);
  // A table to which someone has added columns is theirs.
  const table = join(out, "participants.tsv");
  if (existsSync(table) && !readFileSync(table, "utf8").startsWith("participant_id\n")) return;
  await putText(table, tsvOf([["participant_id"], ...people.sort().map((person) => [person])]));
}
