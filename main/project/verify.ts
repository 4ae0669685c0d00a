import { existsSync } from "node:fs";
import { basename } from "node:path";
import { CancelledError, InputError } from "../../common/errors.ts";
import { counted } from "../../common/text/format.ts";
import { ARCHIVE_EXTENSION, hasExtension, type Outcome } from "../../common/model/project.ts";
import { checksumOf } from "../io/checksum.ts";
import { checkReview } from "../pipeline/clean.ts";
import type { Context } from "../../native-workers/backend/context.ts";
import { checkArchive } from "./archive/unpack.ts";
import { changedFiles, knownFiles } from "./files.ts";
import { exportsOf } from "./history.ts";
import { inspect } from "./inspect.ts";
import { pathsIn } from "./paths.ts";
import { type Project, withProject } from "./project.ts";
import { withAnalysis } from "../pipeline/with-analysis.ts";

type Findings = Pick<Outcome, "faults" | "notes">;

/** Runs a check, and notes why it failed. */
async function attempt(faults: string[], subject: string, check: () => unknown): Promise<void> {
  try {
    await check();
  } catch (error) {
    if (error instanceof CancelledError) throw error;
    faults.push(`${subject}: ${error instanceof InputError ? error.message : "what is stored cannot be read."}`);
  }
}

/** The project's own file: SQLite's structure, every pipeline, and every decomposition against its sum. */
async function faultsWithin({ onProgress }: Context, project: Project): Promise<string[]> {
  onProgress({ stage: "Checking the project" });
  const damage = project.all<{ integrity_check: string }>("PRAGMA integrity_check(3)")[0].integrity_check;
  if (damage !== "ok") return [`${project.name} is damaged (${damage.replaceAll("\n", " ")}). Open a backup.`];
  if (project.all("PRAGMA foreign_key_check").length) return [`${project.name} has lost rows. Open a backup.`];
  const faults: string[] = [];
  const recordings = project.recordings();
  for (const [index, { id, name }] of recordings.entries()) {
    onProgress({ stage: "Checking the project", fraction: index / recordings.length });
    await attempt(faults, name, () => {
      const sql =
        "SELECT pipeline FROM states WHERE recording = @id UNION SELECT pipeline FROM history WHERE recording = @id";
      for (const { pipeline } of project.all<{ pipeline: string | null }>(sql, { id }))
        if (pipeline !== null) project.pipelineOf(pipeline);
      for (const fit of project.fits(id)) checkReview(project.decomposition(fit.id), fit.pipeline.review);
    });
  }
  return faults;
}

async function checkFiles(context: Context, project: Project, id: number, { faults, notes }: Findings): Promise<void> {
  const { path, pipeline } = project.recording(id);
  const name = basename(path);
  await attempt(faults, name, () =>
    withAnalysis(context, path, pipeline, async (analysis) => {
      const inspection = await inspect(analysis, project.firstPipeline(id), true);
      faults.push(...changedFiles(project, id, inspection).map((file) => `${file} has changed since it was added.`));
      const known = knownFiles(project, id);
      if (inspection.files.some((file) => !known.find((other) => other.path === file.path)?.sha256))
        notes.push(`${name} has no full checksum yet, and was held against its quick signature alone.`);
      const { weights, emptyRoom } = pipeline.separate;
      for (const file of pathsIn(pipeline).filter((named) => !existsSync(named))) {
        if (file === weights || file === emptyRoom) notes.push(`${file} is missing. Only fitting again needs it.`);
        else faults.push(`${file} is missing.`);
      }
    }),
  );
  // An export is the user's to move or to change, and can be written again.
  const written = new Map(exportsOf(project, id).flatMap((past) => past.export.files.map((file) => [file.path, file])));
  for (const file of written.values()) {
    if (!existsSync(file.path)) notes.push(`The export ${file.path} is no longer there.`);
    else if (checksumOf(file.path, context.onProgress) !== file.sha256)
      notes.push(`The export ${file.path} has changed since it was written.`);
  }
}

function summaryOf(path: string, { faults }: Findings, contents: string): string {
  return faults.length
    ? `${basename(path)} has ${counted(faults.length, "fault")}.`
    : `${basename(path)} is sound: ${contents}.`;
}

function contentsOf(project: Project): string {
  const recordings = project.recordings();
  const fits = recordings.flatMap(({ decompositions }) => decompositions);
  return `${counted(recordings.length, "recording")}, ${counted(fits.length, "decomposition")}`;
}

/** Reads all of a project and its recordings, or of an archive, and changes nothing. */
export async function verify(context: Context, path: string): Promise<Outcome> {
  if (hasExtension(path, ARCHIVE_EXTENSION)) {
    let contents = "";
    const findings = await checkArchive(path, context.onProgress, (inner) =>
      withProject(inner, { access: "read" }, (project) => {
        contents = contentsOf(project);
        return faultsWithin(context, project);
      }),
    );
    return { ...findings, summary: summaryOf(path, findings, contents) };
  }
  return withProject(path, { access: "read" }, async (project) => {
    const findings: Findings = { faults: await faultsWithin(context, project), notes: [] };
    if (findings.faults.length) return { ...findings, summary: summaryOf(path, findings, "") };
    for (const { id } of project.recordings()) await checkFiles(context, project, id, findings);
    return { ...findings, summary: summaryOf(path, findings, contentsOf(project)) };
  });
}
