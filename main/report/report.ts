import type { Decomposition } from "../../common/model/decomposition.ts";
import { UsageError } from "../../common/errors.ts";
import type { Exported, ExportOptions } from "../../common/model/export-options.ts";
import { checkOutputPath, writeStaged } from "../io/staged-output.ts";
import type { Analysis } from "../pipeline/analysis.ts";
import { keepingOnly } from "../pipeline/export.ts";
import { gatherFindings } from "./findings.ts";
import { pageOf } from "./page/page.ts";
import { badDataSection, notesSection } from "./sections/bad-data.ts";
import { beforeAfterSection } from "./sections/before-after.ts";
import { componentsSection } from "./sections/components.ts";
import { fitSection } from "./sections/fit.ts";
import { methodsSection } from "./sections/methods-text.ts";
import { provenanceSection } from "./sections/provenance.ts";
import { summaryPage } from "./sections/summary.ts";
import { trialsSection } from "./sections/trials.ts";
import { removalsSection } from "./sections/removals.ts";

/** The report on one recording, as HTML. Nothing but `made` differs between two reports on the same input. */
export function reportOf(
  analysis: Analysis,
  decomposition: Decomposition | null,
  options: ExportOptions,
  made = new Date(options.made ?? Date.now()),
): string {
  const { onlyKept, keep } = options;
  const findings = gatherFindings(
    decomposition && onlyKept && keep ? keepingOnly(analysis, decomposition, keep) : analysis,
    decomposition,
    options,
    made,
  );
  const sections = [
    summaryPage,
    removalsSection,
    beforeAfterSection,
    badDataSection,
    notesSection,
    trialsSection,
    componentsSection,
    fitSection,
    methodsSection,
    provenanceSection,
  ];
  const body = sections.map((sectionOf) => {
    const onProgress = (): void => analysis.onProgress({ stage: "Drawing the report" });
    onProgress();
    return sectionOf(findings, onProgress);
  });
  const { privacy, path } = findings;
  return pageOf(privacy.identifies ? `Unweave report: ${privacy.fileName(path)}` : "Unweave report", body);
}

export async function writeReport(
  analysis: Analysis,
  decomposition: Decomposition | null,
  path: string,
  options: ExportOptions,
  force: boolean,
): Promise<Exported> {
  if (options.forPrinting) return { files: [], losses: [], html: reportOf(analysis, decomposition, options) };
  if (!/\.html?$/i.test(path)) throw new UsageError("The name of a report ends in .html.");
  const rules = { force, sources: analysis.source.files };
  checkOutputPath(path, rules);
  const html = reportOf(analysis, decomposition, options);
  return { files: await writeStaged(path, rules, (output) => output.create(path).write(html)), losses: [] };
}
