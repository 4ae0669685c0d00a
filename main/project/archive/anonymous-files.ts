// Every file of an anonymised archive is written anew from what Unweave has read, so that no unread field can name anybody.
import { existsSync } from "node:fs";
import { basename, extname, join } from "node:path";
import Papa from "papaparse";
import { toRows } from "../../../common/math/matrix.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import type { ReadOptions } from "../../../common/model/read-options.ts";
import type { Recording, RecordingEvent } from "../../../common/model/recording.ts";
import { readEventsTable } from "../../formats/bids/events.ts";
import { exportRecording } from "../../formats/writing/export.ts";
import { fifWriter, planFif } from "../../formats/fif/write.ts";
import { writeJsonFile } from "../../io/json-file.ts";
import { openRecording } from "../../formats/open.ts";
import { makeFolder, writeStaged } from "../../io/staged-output.ts";
import { withHeader } from "../../../native-workers/recording/channels.ts";
import type { Context } from "../../../native-workers/backend/context.ts";
import { readWeights } from "../../pipeline/fit/exchange.ts";
import { withAnalysis } from "../../pipeline/with-analysis.ts";
import { type Scrub, scrubHeader } from "./scrub.ts";

export interface AnonymousFiles {
  /** From the path of the recording, and of each file that its pipelines name, to the path of the anonymous copy. */
  paths: Map<string, string>;
  /** Every file that was written. */
  files: string[];
  /** The texts of events that were kept. */
  labels: Set<string>;
  losses: string[];
}

/** Writes the files of one recording to a new folder, or only chooses their names if `writesFiles` is false. */
export async function writeAnonymousFiles(
  context: Context,
  main: string,
  pipelines: Pipeline[],
  folder: string,
  scrub: Scrub,
  writesFiles: boolean,
): Promise<AnonymousFiles> {
  const made: AnonymousFiles = { paths: new Map(), files: [], labels: new Set(), losses: [] };
  const rules = { force: false };
  if (writesFiles) makeFolder(folder);

  async function replace(path: string | null, ending: string, write: (to: string) => Promise<string[]>): Promise<void> {
    if (!path || made.paths.has(path)) return;
    const to = join(folder, `${basename(folder)}${made.paths.size ? `-${made.paths.size + 1}` : ""}_${ending}`);
    made.paths.set(path, to);
    if (writesFiles && existsSync(path)) made.files.push(...(await write(to)));
  }

  /** The copy is a FIF file with corrections, positions and sidecars applied. Other formats become doubles, to lose no bit. */
  async function writeRecording(path: string, reading: ReadOptions, to: string): Promise<string[]> {
    const file = await openRecording(path, reading);
    try {
      const header = scrubHeader(file.header, scrub);
      for (const { label } of header.events) made.labels.add(label);
      const sampleType = header.format === "FIF" ? undefined : "double";
      const writer = {
        ...fifWriter,
        plan: (source: Recording) => planFif(source, context.onProgress, undefined, sampleType),
      };
      const options = { anonymise: true, triggers: false as const, writer };
      const { files, losses } = await exportRecording(withHeader(file, header), to, options, context.onProgress);
      made.losses.push(...losses.filter((loss) => !loss.startsWith("Anonymising")).map(scrub));
      return files;
    } finally {
      file.close();
    }
  }

  /** Writes an events table. A Presentation log is first aligned to the triggers, and the aligned events are written. */
  async function writeEvents(path: string, pipeline: Pipeline, to: string): Promise<string[]> {
    const events: RecordingEvent[] =
      extname(path).toLowerCase() === ".log"
        ? await withAnalysis(context, main, pipeline, (analysis) => analysis.events().events)
        : readEventsTable(path).events;
    const data = events.map(({ onset, duration, label }) => [onset, duration, scrub(label)]);
    for (const [, , label] of data) made.labels.add(label as string);
    const text = Papa.unparse(
      { fields: ["onset", "duration", "trial_type"], data },
      { delimiter: "\t", newline: "\n" },
    );
    return writeStaged(to, rules, (output) => output.create(to).write(`${text}\n`));
  }

  async function writeWeights(path: string, to: string): Promise<string[]> {
    const { channels, mixing, unmixing, mean, converged, montage, rejected } = await readWeights(path);
    const rows = toRows(unmixing);
    const fit = {
      ...{ version: 1, channels, converged, mixing: toRows(mixing), unmixing: rows, mean: Array.from(mean) },
      montage: montage && { ...montage, projectors: montage.projectors.map(scrub) },
      components: rows.map((_, k) => ({ id: k + 1, rejected: rejected.includes(k + 1) })),
    };
    await writeJsonFile(to, fit, rules);
    return [to];
  }

  const { reading } = pipelines[0];
  for (const path of [main, ...pipelines.flatMap(({ runs }) => runs.map((run) => run.path))])
    await replace(path, "raw.fif", (to) => writeRecording(path, reading, to));
  for (const pipeline of pipelines) {
    const { emptyRoom, weights } = pipeline.separate;
    const { file } = pipeline.events;
    await replace(emptyRoom, "raw.fif", (to) => writeRecording(emptyRoom!, {}, to));
    await replace(file, "events.tsv", (to) => writeEvents(file!, pipeline, to));
    await replace(weights, "fit.json", (to) => writeWeights(weights!, to));
  }
  return made;
}
