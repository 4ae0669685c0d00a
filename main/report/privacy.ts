import { basename, dirname, resolve } from "node:path";
import type { Analysis } from "../pipeline/analysis.ts";
import { plainFiles } from "../io/checksum.ts";
import type { Fit } from "./fit.ts";

/** A file that the result depends on. */
export interface Input {
  role: string;
  path: string;
}

/** What a report may say. Unless the patient is to be named, all text from files and people passes through here. */
export interface Privacy {
  identifies: boolean;
  /** The name of an input, or its number and extension. */
  fileName(path: string): string;
  /** A name that the report cannot do without, such as a condition's, less the identifiers that are known. */
  name(text: string): string;
  /** A sentence of Unweave's own, which may name files. */
  message(text: string): string;
  /** The same, where it may also quote what a file holds. */
  quotingMessage(text: string): string;
  /** Notes and annotations, which may say anything. */
  freeText(text: string): string;
}

const WITHHELD = "[withheld]";

const FILE_NAME = /[^\s.]\.[a-z][a-z\d]{1,7}(?![\p{L}\d])|(?:^|\s)(?:~?\/|[A-Z]:\\|\\\\)\S+[\\/]/iu;
const DATE = /\b(?:\d{4}-\d\d-\d\d(?:T[\d:.]+Z?)?|\d\d?[./]\d\d?[./]\d{2,4}|\d\d?-[a-z]{3}-\d{2,4})\b/gi;

export function inputsOf({ source, pipeline }: Analysis, fit?: Fit): Input[] {
  const others: [string, string | false | null | undefined][] = [
    ["Electrode positions", pipeline.reading.electrodes],
    ["Events", pipeline.events.file],
    ["Empty room", fit?.method && fit.pipeline.separate.emptyRoom],
    ["Decomposition", fit && !fit.method && !fit.otherRunMethod && fit.pipeline.separate.weights],
  ];
  const inputs = [
    ...plainFiles(source.files).map((path) => ({ role: "Recording", path: resolve(path) })),
    ...others.flatMap(([role, path]) => (path ? [{ role, path: resolve(path) }] : [])),
  ];
  return [...new Map(inputs.map((input) => [input.path, input])).values()];
}

/** Matches any of the words where it stands alone, the longest first. */
function anyOf(words: string[]): RegExp {
  const escaped = words
    .toSorted((a, b) => b.length - a.length)
    .map((word) => word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  return new RegExp(`(?<![\\p{L}\\d])(?:${escaped.join("|") || "(?!)"})(?![\\p{L}\\d])`, "giu");
}

export function privacyOf(analysis: Analysis, fit: Fit | undefined, identifies: boolean): Privacy {
  if (identifies) {
    const asItIs = { name: String, message: String, quotingMessage: String, freeText: String };
    return { identifies, fileName: (path) => basename(path), ...asItIs };
  }
  const { path, source, pipeline } = analysis;
  const inputs = inputsOf(analysis, fit);
  const { subject, channels, trials } = source.header;
  const fileName = (path: string): string => {
    const extension = /\.[a-z][a-z\d]{1,3}(\.gz)?$/i.exec(path)?.[0];
    const index = inputs.findIndex((input) => input.path === resolve(path));
    return `${index < 0 ? "the recording" : `file ${index + 1}`}${extension ? ` (${extension.replace(".", "")})` : ""}`;
  };
  const paths = [path, ...pipeline.runs.map((run) => run.path), ...source.files, ...inputs.map((input) => input.path)];
  const standIns = new Map(
    paths.flatMap((path): [string, string][] => [
      [resolve(path).toLowerCase(), fileName(path)],
      [basename(path).toLowerCase(), fileName(path)],
    ]),
  );
  const origin = String(fit?.decomposition.parameters.file ?? "").toLowerCase();
  if (origin && (fit?.otherRunMethod || !standIns.has(origin))) standIns.set(origin, "another file");
  const files = anyOf([...standIns.keys()]);
  const folders = anyOf(paths.map((path) => dirname(resolve(path))).filter((folder) => folder.length > 3));
  // An identifier of one or two characters, or a small number, cannot be told from the rest of a sentence.
  const known = [subject?.id, subject?.birthDate, subject?.name, ...(subject?.name?.split(/[^\p{L}]+/u) ?? [])];
  const person = anyOf(
    known.filter((word): word is string => word !== undefined && word.length > 2 && !/^(\d{3}|simulated)$/.test(word)),
  );
  const channelNames = new Set(channels.map(({ name }) => name));
  const name = (text: string): string => text.replace(person, WITHHELD).replace(DATE, WITHHELD);

  function message(text: string): string {
    const plain = text
      .replace(/ names .*(?=, which is not in its folder)/s, " names another file")
      .replace(files, (found) => standIns.get(found.toLowerCase()) ?? WITHHELD)
      .replace(folders, WITHHELD);
    // The name of a file that is not an input may hold spaces, so nothing tells where it begins.
    const rest = plain.replace(anyOf([...channelNames].filter((channel) => channel.includes("."))), "");
    return FILE_NAME.test(rest) ? "[withheld, since it names a file]" : name(plain);
  }

  const shown = new Set([
    ...channelNames,
    ...(trials?.conditions ?? []),
    ...(pipeline.paradigm?.conditions.map(({ name }) => name) ?? []),
  ]);
  const quotingMessage = (text: string): string =>
    message(
      text.replace(/"([^"]*)"/g, (quoted, inner: string) =>
        shown.has(inner) || !/[\p{L}\d]/u.test(inner) ? quoted : WITHHELD,
      ),
    );
  return { identifies, fileName, name, message, quotingMessage, freeText: (text) => text && WITHHELD };
}
