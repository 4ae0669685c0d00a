import type { Route, Request } from "../../common/api/routes.ts";
import { fileName } from "../../common/text/format.ts";
import { ARCHIVE_EXTENSION, type ArchiveOptions, type Outcome } from "../../common/model/project.ts";
import type { JobStatus, Workspace } from "../../common/api/workspace.ts";
import { call } from "./api.ts";
import { app } from "./app.svelte.ts";
import { choosePath, saveChosenFile } from "./dialogs.svelte.ts";
import { job } from "./job.svelte.ts";

/** The dialogs about a whole project, and the work that they start. */
class ProjectDialogs {
  open = $state<"history" | "archive" | "person">();
  /** The entry at which the history opens. */
  entry = $state<number>();
  outcome = $state.raw<{ title: string; outcome: Outcome }>();

  showHistory(entry?: number): void {
    app.error = undefined;
    this.entry = entry;
    this.open = "history";
  }

  /** Runs a job, and shows what it has to say. */
  async run<R extends Route & `job.${"verify" | "archive" | "relink" | "replay"}`>(
    title: string,
    route: R,
    request?: Request<R>,
  ): Promise<void> {
    const { outcome } = await job.run(() => call(route, request) as Promise<JobStatus>);
    // A draft's file has a random name, which its user has never seen.
    const project = app.workspace?.project;
    const summary = project?.isDraft ? outcome!.summary.replace(fileName(project.path), "The draft") : outcome!.summary;
    this.outcome = { title, outcome: { ...outcome!, summary } };
  }
}

export const projectDialogs = new ProjectDialogs();

/** For a request after which the files may be other ones. */
export function rereadFiles(request: () => Promise<Workspace | null>): Promise<boolean> {
  return app.attempt(() => app.leave(request).then(() => app.filesRead++));
}

export function verifyProject(): Promise<boolean> {
  return app.attempt(() => projectDialogs.run("Verification", "job.verify"));
}

/** The suggested name of an anonymised archive is not that of a recording or a project, which may be a person's. */
export function archiveProject(options: ArchiveOptions): Promise<void> {
  const { isDraft, path } = app.workspace!.project;
  const beside = isDraft ? app.current.path : path;
  const stem = options.anonymise ? beside.replace(/[^\\/]*$/, "anonymised") : beside.replace(/\.[^./\\]+$/, "");
  return saveChosenFile(
    "Archive the project",
    ARCHIVE_EXTENSION,
    (target, force) => projectDialogs.run("Archive", "job.archive", { path: target, force, options }),
    stem + ARCHIVE_EXTENSION,
  );
}

export async function relink(mode: "open" | "folder"): Promise<void> {
  const extension = /\.[^./\\]+$/.exec(app.current.missingFiles[0])?.[0].toLowerCase() ?? "";
  const path = await choosePath(
    mode === "open"
      ? { mode, title: "Locate the missing file", extensions: [extension] }
      : { mode, title: "Search a folder", extensions: [] },
  );
  if (path && (await app.attempt(() => projectDialogs.run("Relinking", "job.relink", { path }))))
    await rereadFiles(() => call("workspace.get"));
}
