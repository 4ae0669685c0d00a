import { UsageError } from "../../../common/errors.ts";
import { hasExtension, PROJECT_EXTENSION } from "../../../common/model/project.ts";

/** Refuses a wrong ending before any long work. */
export function checkNames({ project, report }: { project?: string; report?: string }): void {
  if (project && !hasExtension(project, PROJECT_EXTENSION))
    throw new UsageError(`The name of a project ends in ${PROJECT_EXTENSION}.`);
  if (report && !/\.html?$/i.test(report)) throw new UsageError("The name of a report ends in .html.");
}
