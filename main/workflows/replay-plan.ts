// What a request to replay means: which states are written, with which options, to which files.
import { basename, extname, join } from "node:path";
import type { ExportOptions } from "../../common/model/export-options.ts";
import { writerFor } from "../formats/writing/export.ts";
import { exportsOf, isSameResult, type PastState, pastState } from "../project/history.ts";
import { type DatedState, findRecording, type Project } from "../project/project.ts";
import { defaultOptions } from "../project/repeat.ts";

export interface ReplayRequest {
  /** A project or an archive. */
  path: string;
  /** A file, or a folder for every export of every recording. */
  out: string;
  force?: boolean;
  refit?: boolean;
  /** An id or a file's name. By default, for a file, the one that was last shown. */
  recording?: string;
  /** Of the history, in place of the present state. */
  entry?: number;
  content?: ExportOptions["content"];
  /** A folder that holds the recordings of an archive that was made without them. */
  recordings?: string;
}

export interface Plan {
  recording: number;
  state: DatedState;
  options: ExportOptions;
  out: string;
  /** An export of the same state, options and format. */
  earlier?: Required<PastState>;
}

const CLEANED: ExportOptions["content"][] = ["continuous", "trials", "averages"];
const extensionOf = (path: string): string => extname(path).toLowerCase();
export const targetOf = (past: Required<PastState>): string => past.export.files[0].path;

/** What the name of a file alone says of its content. */
function contentOfName(out: string): ExportOptions["content"] | undefined {
  if (/\.html?$/i.test(out)) return "report";
  if (/(\.json|[-_]ica\.fif)$/i.test(out)) return "weights";
  return /\.tsv$/i.test(out) ? "latencies" : void writerFor(out);
}

/** The options are those of the likest export so far, so that the same command gives the same file. */
export function planFile(
  project: Project,
  { out, recording: wanted, entry, content = contentOfName(out) }: ReplayRequest,
): Plan {
  const past = entry === undefined ? undefined : pastState(project, entry);
  const recording = past?.recording ?? (wanted ? findRecording(project, wanted) : project.recording().id);
  const state = past ?? project.recording(recording);
  const isComparable = (other: Required<PastState>): boolean =>
    extensionOf(targetOf(other)) === extensionOf(out) && isSameResult(other, state, other.export.options.content);
  const likeness = (other: Required<PastState>): number =>
    8 * Number(basename(targetOf(other)) === basename(out)) +
    4 * Number(CLEANED.includes(other.export.options.content)) +
    2 * Number(isComparable(other)) +
    Number(extensionOf(targetOf(other)) === extensionOf(out));
  const isWanted = (other: Required<PastState>): boolean => {
    const kind = other.export.options.content;
    if (content) return kind === content;
    const isNamed = other.id === entry || basename(targetOf(other)) === basename(out);
    return (
      CLEANED.includes(kind) || ((isNamed || kind === "sources") && extensionOf(targetOf(other)) === extensionOf(out))
    );
  };
  const model = exportsOf(project, recording)
    .filter((other) => isWanted(other) && (!past?.export || other.id === entry))
    // Options such as the components to keep mean something only in their own decomposition.
    .filter(({ decompositionId }) => decompositionId === state.decompositionId)
    .sort((a, b) => likeness(a) - likeness(b))
    .at(-1);
  const options = model?.export.options ?? { ...defaultOptions(state.pipeline), ...(content && { content }) };
  return { recording, state, options, out, earlier: model && isComparable(model) ? model : undefined };
}

/** The latest export to each path, or else the present state as FIF. Several recordings get a folder each. */
export function planFolder(project: Project, { out, recording: wanted, content }: ReplayRequest): Plan[] {
  const ids = wanted ? [findRecording(project, wanted)] : project.recordings().map(({ id }) => id);
  return ids.flatMap((recording): Plan[] => {
    const folder = ids.length > 1 ? join(out, `recording-${recording}`) : out;
    const all = exportsOf(project, recording).filter((past) => !content || past.export.options.content === content);
    const latest = [...new Map(all.map((past) => [targetOf(past), past])).values()];
    const plans = latest.map((past) => {
      const name = basename(targetOf(past));
      const isShared = latest.some((other) => other !== past && basename(targetOf(other)) === name);
      const path = join(folder, isShared ? `entry-${past.id}` : "", name);
      return { recording, state: past, options: past.export.options, out: path, earlier: past };
    });
    if (content ? plans.length : plans.some(({ options }) => CLEANED.includes(options.content))) return plans;
    const state = project.recording(recording);
    const options = { ...defaultOptions(state.pipeline), ...(content && { content }) };
    const endings = { continuous: "raw.fif", sources: "sources_raw.fif", trials: "epo.fif", averages: "ave.fif" };
    const ending = { ...endings, weights: "fit.json", latencies: "latencies.tsv", report: "report.html" }[
      options.content
    ];
    return [
      ...plans,
      { recording, state, options, out: join(folder, `${basename(state.path, extname(state.path))}_${ending}`) },
    ];
  });
}
