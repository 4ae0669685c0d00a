// All that a report on one recording says, as data. Sections only lay it out.
import { statSync } from "node:fs";
import type { Decomposition } from "../../common/model/decomposition.ts";
import type { ExportOptions } from "../../common/model/export-options.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import type { RecordingHeader } from "../../common/model/recording.ts";
import { type LockedAverage, type SignOff, signOffOf } from "../../common/model/review.ts";
import type { ChannelSpectra, ChannelView } from "../../common/api/views.ts";
import manifest from "../../package.json" with { type: "json" };
import type { Analysis } from "../pipeline/analysis.ts";
import { checksumOf, plainFiles } from "../io/checksum.ts";
import { cleanedRecording } from "../pipeline/clean.ts";
import { uncleanedNote } from "../pipeline/export.ts";
import type { Prepared } from "../pipeline/prepare.ts";
import { lockedAverages } from "../pipeline/review/locked.ts";
import { viewRecording } from "../pipeline/views/recording.ts";
import type { Traces } from "./figures/traces.ts";
import { type Fit, fitOf } from "./fit.ts";
import { present } from "./page/wording.ts";
import { type Input, inputsOf, type Privacy, privacyOf } from "./privacy.ts";
import { type BeforeAfter, sampleSpectra, sampleTraces, sampleTrials, type TrialFindings } from "./samples.ts";
import { stepsAfterFit } from "../pipeline/after-fit.ts";
import type { Step } from "../pipeline/steps.ts";
import { findingsOf } from "../../common/model/cleaning-outcome.ts";
import type { RemovalView } from "../../common/model/removals.ts";
import { cleaningOutcome } from "../pipeline/review/outcome.ts";
import { viewRemovals } from "../pipeline/review/removal-views.ts";

export interface Findings {
  made: Date;
  version: string;
  privacy: Privacy;
  path: string;
  /** Of the source. */
  header: RecordingHeader;
  isSimulated: boolean;
  pipeline: Pipeline;
  prepared: Prepared;
  /** The stages that follow the fit. Those before it are in `prepared`. */
  steps: { afterFit: Step[]; last: Step[] };
  fit?: Fit;
  /** With their places on the scalp. */
  channels: ChannelView[];
  /** The removals of artifacts that are on. */
  removals: RemovalView[];
  /** The result of the check in one sentence. Its findings are among the warnings. */
  checkSummary?: string;
  /** True where the cleaned data are the kept components alone. */
  onlyKept: boolean;
  signOff?: SignOff;
  /** The gravest first. They have been through `privacy`. */
  warnings: string[];
  traces?: Traces;
  spectra?: BeforeAfter<ChannelSpectra>;
  locked: LockedAverage[];
  trials?: TrialFindings;
  /** A file that is no longer there has no size and no sum. */
  inputs: (Input & { bytes?: number; sha256?: string })[];
}

function cautionTexts(analysis: Analysis, { decomposition, rejected }: Fit, trials?: TrialFindings): string[] {
  return present(
    ...findingsOf(cleaningOutcome(analysis, decomposition).check).map(({ text }) => text),
    trials?.isUsable === false &&
      rejected.length &&
      "Not all checks of what was removed could be made, since the trials cannot be used.",
  );
}

function warningsOf(
  analysis: Analysis,
  { fit, trials, privacy }: Pick<Findings, "fit" | "trials" | "privacy">,
  options: ExportOptions,
): string[] {
  const own = fit?.decomposition.warnings ?? [];
  const unconverged = own.find((warning) => warning.includes("not converged"));
  const gravest = present(
    fit?.decomposition.converged === false &&
      (unconverged ?? "The fit has not converged. Components may still be mixed."),
    fit?.changed === "files" &&
      "The decomposition is out of date: the recording's files have changed since it was made.",
    fit?.changed === "preparation" &&
      "The decomposition is out of date: the data were prepared in another way when it was made. Its labels and variances are those of that time.",
    ...(fit ? cautionTexts(analysis, fit, trials) : []),
  );
  const ofData = [...analysis.source.header.warnings, ...analysis.prepared().warnings, ...(trials?.warnings ?? [])];
  const ofFit = [...own, ...uncleanedNote(analysis, fit?.decomposition ?? null, options)];
  return [
    ...new Set([...gravest.map(privacy.message), ...ofData.map(privacy.quotingMessage), ...ofFit.map(privacy.message)]),
  ];
}

export function gatherFindings(
  analysis: Analysis,
  decomposition: Decomposition | null,
  options: ExportOptions,
  made: Date,
): Findings {
  const { path, pipeline, source } = analysis;
  const onlyKept = options.onlyKept && decomposition !== null;
  const prepared = analysis.prepared();
  const cleaned = cleanedRecording(analysis, decomposition, onlyKept);
  const fit = decomposition ? fitOf(analysis, decomposition, options) : undefined;
  const steps = {
    afterFit: stepsAfterFit(analysis, decomposition, "after-fit"),
    last: stepsAfterFit(analysis, decomposition, "last"),
  };
  const removals = decomposition ? viewRemovals(analysis, decomposition) : [];
  const hasOtherStages = steps.afterFit.some(({ stage }) => !stage.removal);
  const isChanged = onlyKept || hasOtherStages || removals.some(({ found }) => found) || fit?.rejected.length;
  const stages = {
    before: isChanged ? prepared.recording : undefined,
    after: cleaned,
  };
  const privacy = privacyOf(analysis, fit, options.identify ?? false);
  const { signature, isSimulated, channels } = viewRecording(analysis);
  const trials = sampleTrials(analysis, stages);
  return {
    ...{ made, version: manifest.version, privacy, path, header: source.header, isSimulated, pipeline, prepared },
    ...{ steps, fit, onlyKept, trials, channels, removals },
    checkSummary: decomposition ? cleaningOutcome(analysis, decomposition).check.summary : undefined,
    signOff: signOffOf(pipeline.review, signature),
    warnings: warningsOf(analysis, { fit, trials, privacy }, options),
    traces: sampleTraces(analysis, stages),
    spectra: sampleSpectra(analysis, stages),
    // These know only of subtraction.
    locked: decomposition && !onlyKept ? lockedAverages(analysis, decomposition) : [],
    inputs: inputsOf(analysis, fit).map((input) =>
      plainFiles([input.path]).length
        ? { ...input, bytes: statSync(input.path).size, sha256: checksumOf(input.path, analysis.onProgress) }
        : input,
    ),
  };
}
