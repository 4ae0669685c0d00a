// An anonymised project is a new one, filled with only what is known to name nobody.
import { rmSync } from "node:fs";
import { dirname, extname, join } from "node:path";
import { InputError } from "../../../common/errors.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import type { EntryKind } from "../../../common/model/project.ts";
import { viewSchema } from "../../../common/api/workspace.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { openRecording } from "../../formats/open.ts";
import { makeFolder } from "../../io/staged-output.ts";
import { signatureOf } from "../../io/checksum.ts";
import { mapPaths } from "../../pipeline/pipeline-file.ts";
import { insertRow, type Row, rowsOf } from "../copy.ts";
import { hasCode } from "../database.ts";
import { noteInspection } from "../files.ts";
import { differences, exportsOf, pastState, saveExport, withFitted } from "../history.ts";
import { inspect, sumFile } from "../inspect.ts";
import { pathsIn } from "../paths.ts";
import { type Project, withProject } from "../project.ts";
import type { Context } from "../../../native-workers/backend/context.ts";
import unweave from "../../../package.json" with { type: "json" };
import { withAnalysis } from "../../pipeline/with-analysis.ts";
import { writeContent } from "../write-content.ts";
import { writeAnonymousFiles } from "./anonymous-files.ts";
import { pipelinesOf } from "./input-files.ts";
import { contentsOfCopy, rebindLearnt } from "./rebind-learnt.ts";
import {
  ANONYMOUS_TIME,
  createScrub,
  identifiersOfHeader,
  identifiersOfPath,
  type Scrub,
  scrubDecomposition,
  scrubPipeline,
  withWords,
} from "./scrub.ts";

const DESCRIPTIONS: Record<EntryKind, string> = {
  add: "Open",
  change: "Change",
  undo: "Undo",
  redo: "Redo",
  fit: "Decompose",
  export: "Export",
  files: "Check the files",
};

interface Work {
  context: Context;
  from: Project;
  to: Project;
  reviewerOf(name: string): string;
  personOf(name: string): string;
  notes: Set<string>;
}

function pseudonyms(prefix: string): (name: string) => string {
  const known = new Map<string, string>();
  return (name) => known.get(name) ?? known.set(name, `${prefix}${known.size + 1}`).get(name)!;
}

async function identifiersOf(project: Project, id: number): Promise<string[]> {
  const { path, person, pipeline } = project.recording(id);
  const pipelines = pipelinesOf(project, id);
  const identifiers = [
    ...withWords(person),
    ...[path, ...new Set(pipelines.flatMap(pathsIn))].flatMap(identifiersOfPath),
  ];
  // A decomposition that was taken over names the file that it came from.
  for (const fit of project.fits(id).filter(({ method }) => method === "imported"))
    identifiers.push(...identifiersOfPath(String(project.decomposition(fit.id).parameters.file)));
  for (const run of new Set([path, ...pipelines.flatMap(({ runs }) => runs.map((other) => other.path))])) {
    try {
      const file = await openRecording(run, { stream: pipeline.reading.stream, text: pipeline.reading.text });
      file.close();
      identifiers.push(...identifiersOfHeader(file.header));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return identifiers;
}

/**
 * Copies the rows of a recording, and returns the new ids. Its copy was read with the present options, so steps that
 * had others cannot be undone to or repeated, and decompositions that had others stay out of date.
 */
function copyRows(
  { from, to, reviewerOf, personOf }: Work,
  id: number,
  scrub: Scrub,
  paths: Map<string, string>,
  { signatures, contents }: Record<"signatures" | "contents", Map<string, string>>,
): Map<string, number> {
  const present = from.recording(id);
  const pipelineOf = (row: Row): Pipeline => from.pipelineOf(row.pipeline as string);
  const fits = (row: Row): boolean =>
    row.pipeline !== null && differences(pipelineOf(row).reading, present.pipeline.reading).length === 0;
  const contentVersionOf = (row: Row): string =>
    row.content_version === present.contentVersion && fits(row) ? "" : "earlier";
  function anonymous(row: Row): Pipeline {
    const pipeline = mapPaths(scrubPipeline(pipelineOf(row), scrub, reviewerOf), (path) => paths.get(path)!);
    const { signOff } = pipeline.review;
    if (signOff) signOff.signature = signatures.get(signOff.signature) ?? "";
    return rebindLearnt(pipeline, contents);
  }
  /** The window's words may quote a note or a file, so the fields that changed are named in their place. */
  function described(rows: Row[], kindOf: (row: Row, index: number) => EntryKind): Row[] {
    let before: Pipeline | undefined;
    return rows.map((row, index) => {
      const pipeline = fits(row) ? anonymous(row) : undefined;
      const kind = kindOf(row, index);
      const fields =
        kind === "change" && before && pipeline ? differences(before, pipeline).map(({ field }) => field) : [];
      if (kind !== "export") before = pipeline;
      return {
        ...{
          rowid: row.rowid,
          recording: id,
          decomposition: row.decomposition,
          content_version: contentVersionOf(row),
        },
        description: `${DESCRIPTIONS[kind]} ${nameList(fields)}`.trim(),
        pipeline: pipeline ? to.storePipeline(pipeline) : null,
      };
    });
  }

  const states = rowsOf(from, "states", id).sort((a, b) => Number(a.position) - Number(b.position));
  const position = Number(rowsOf(from, "recordings", id)[0].position);
  const first = states.findLastIndex((row, k) => k < position && !fits(row)) + 1;
  const end = states.findIndex((row, k) => k > position && !fits(row));
  const ids = new Map<string, number>();
  const view = viewSchema.parse({
    step: present.view.step,
    start: present.view.start,
    component: present.view.component,
  });
  const person = present.person && personOf(present.person);
  const recording = { rowid: id, person, path: to.stored(paths.get(present.path)!), position: position - first };
  insertRow(to, "recordings", { ...recording, signature: "", warnings: "[]", view: JSON.stringify(view) }, ids);
  for (const row of rowsOf(from, "decompositions", id)) {
    const { rowid, method, component_count, converged } = row;
    const copy = {
      ...{ rowid, recording: id, created: ANONYMOUS_TIME, method, component_count, converged, out_of_date: 0 },
      signature: signatures.get(row.signature as string) ?? "",
      content_version: contentVersionOf(row),
      pipeline: to.storePipeline(anonymous(row)),
    };
    to.saveResult(
      insertRow(to, "decompositions", copy, ids),
      scrubDecomposition(from.decomposition(Number(rowid)), scrub),
    );
  }
  const kept = states.slice(first, end < 0 ? undefined : end);
  described(kept, (_, k) => (k ? "change" : "add")).forEach((row, k) =>
    insertRow(to, "states", { ...row, position: k, is_study_pipeline: kept[k].is_study_pipeline }, ids),
  );
  const history = rowsOf(from, "history", id);
  described(history, ({ kind }) => kind as EntryKind).forEach((row, k) => {
    const { kind, who } = history[k];
    insertRow(to, "history", { ...row, time: ANONYMOUS_TIME, who: reviewerOf(who as string), kind }, ids);
  });
  return ids;
}

/**
 * The recorded exports bore names and dates, so their sums would never be met again. The latest of each content and
 * format is written anew from the anonymised files, for its sum. Returns the reports, which are kept.
 */
async function remakeExports(
  { context, from, to, notes }: Work,
  id: number,
  ids: Map<string, number>,
): Promise<string[]> {
  const kindOf = ({ export: { options, files } }: ReturnType<typeof exportsOf>[number]): string =>
    options.content + extname(files[0].path).toLowerCase();
  const reports: string[] = [];
  for (const [kind, old] of new Map(exportsOf(from, id).map((past) => [kindOf(past), past]))) {
    const entry = ids.get(`history ${old.id}`)!;
    const options = { ...old.export.options, anonymise: true, identify: undefined, made: ANONYMOUS_TIME };
    const isReport = options.content === "report";
    const path = join(to.folder, isReport ? "reports" : "exports", `entry-${entry}_${kind}`);
    try {
      const { recording, pipeline, decompositionId: fit } = pastState(to, entry);
      makeFolder(dirname(path));
      const { files } = await withAnalysis(context, to.recording(recording).path, pipeline, (analysis) =>
        writeContent(
          analysis,
          fit === null ? null : to.decomposition(fit),
          path,
          withFitted(to, recording, fit, options),
          false,
        ),
      );
      saveExport(to, entry, recording, {
        options,
        program: unweave.version,
        files: files.map((file) => sumFile(file, context.onProgress)),
      });
      if (isReport) reports.push(path);
      else for (const file of files) rmSync(file);
    } catch (error) {
      if (!(error instanceof InputError) || hasCode(error.cause ?? {}, "ENOSPC", "EDQUOT", "SQLITE")) throw error;
      notes.add(`The ${isReport ? "report" : "export"} of entry ${entry} could not be made anew, and is left out.`);
    }
  }
  return reports;
}

/** Returns the files that were written, and the texts of events that they keep. */
async function addRecording(
  work: Work,
  id: number,
  number: number,
  hasRecordings: boolean,
): Promise<{ files: string[]; labels: Set<string> }> {
  const { context, from, to } = work;
  const { path, pipeline } = from.recording(id);
  const scrub = createScrub(await identifiersOf(from, id));
  const folder = join(to.folder, "recordings", `recording-${number}`);
  const made = await writeAnonymousFiles(context, path, pipelinesOf(from, id), folder, scrub, hasRecordings);
  for (const loss of made.losses) work.notes.add(loss);
  const copy = made.paths.get(path)!;
  const renamed = (of: Pipeline): Pipeline =>
    mapPaths(scrubPipeline(of, scrub, work.reviewerOf), (file) => made.paths.get(file)!);
  const signatureUnder = (file: string, of: Pipeline): Promise<string> =>
    withAnalysis(context, file, of, ({ source }) => signatureOf(source.files));

  const signatures = new Map<string, string>();
  if (hasRecordings)
    signatures.set(await signatureUnder(path, pipeline), await signatureUnder(copy, renamed(pipeline)));
  // The copy was read with the present options, so only steps that had those can be bound to it.
  const repeatable = pipelinesOf(from, id).filter(({ reading }) => !differences(reading, pipeline.reading).length);
  const contents = await contentsOfCopy(path, hasRecordings ? repeatable : [], (of) => ({
    path: copy,
    pipeline: renamed(of),
  }));
  const ids = to.atomically(() => copyRows(work, id, scrub, made.paths, { signatures, contents }));
  const newId = ids.get(`recordings ${id}`)!;
  to.updateListing(newId);
  if (id === from.recording().id) to.show(newId);
  if (!hasRecordings) return made;

  const inspection = await withAnalysis(context, copy, renamed(pipeline), (analysis) =>
    inspect(analysis, to.firstPipeline(newId), true),
  );
  to.run("UPDATE recordings SET signature = ? WHERE id = ?", inspection.firstSignature ?? "", newId);
  noteInspection(to, newId, inspection);
  // The time of change would tell the day of the archive.
  to.run("UPDATE files SET modified = 1 WHERE recording = ?", newId);
  return { ...made, files: [...made.files, ...(await remakeExports(work, id, ids))] };
}

/**
 * Writes an anonymised project, and returns notes on what was changed. Its files are written beside it one recording at
 * a time, handed to `pack` by their path from there, and removed.
 */
export function writeAnonymised(
  context: Context,
  from: Project,
  path: string,
  hasRecordings: boolean,
  pack: (entry: string) => Promise<unknown>,
): Promise<string[]> {
  return withProject(path, { access: "create", isPrivate: true }, async (to) => {
    const work = {
      context,
      from,
      to,
      reviewerOf: pseudonyms("Reviewer "),
      personOf: pseudonyms("person-"),
      notes: new Set<string>(),
    };
    const labels = new Set<string>();
    for (const [index, { id }] of from.recordings().entries()) {
      const made = await addRecording(work, id, index + 1, hasRecordings);
      for (const label of made.labels) labels.add(label);
      for (const file of made.files) {
        await pack(to.stored(file));
        rmSync(file);
      }
    }
    const texts = [...labels].filter((label) => /\p{L}{2}/u.test(label)).map((label) => JSON.stringify(label));
    return [
      "Anonymised: names, ids, paths and dates are replaced, and notes are removed.",
      hasRecordings
        ? "The recordings are written anew as FIF, and reports are made anew from them."
        : "Reports are left out, and the project cannot be relinked to the original recordings.",
      ...work.notes,
      ...(texts.length
        ? [
            `The texts of events are kept, less the names that the headers give. Check that they name nobody: ${nameList(texts, 2000)}.`,
          ]
        : []),
    ];
  });
}
