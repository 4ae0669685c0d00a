import { extname } from "node:path";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import { InputError, UsageError } from "../../../common/errors.ts";
import { NO_TRIAL_MODEL } from "../../../common/model/evoked.ts";
import type { Exported, ExportOptions } from "../../../common/model/export-options.ts";
import { guardText, withByteOrderMark } from "../../../common/text/spreadsheet.ts";
import type { TrialModel } from "../../../common/model/trial-model.ts";
import { checkOutputPath, writeStaged } from "../../io/staged-output.ts";
import type { Analysis } from "../analysis.ts";
import { modelValues, sensorValues } from "./estimates.ts";
import { timedTrials } from "./timed-trials.ts";

/** Null and NaN give an empty cell. */
type Cell = string | number | null;
type Column = [heading: string, cells: Cell[]];

const DELIMITERS = new Map([
  [".tsv", "\t"],
  [".csv", ","],
]);

function formatCell(cell: Cell): string {
  if (typeof cell !== "string") return Number.isFinite(cell) ? String(Number(cell!.toFixed(6))) : "";
  const text = guardText(cell.replace(/[\t\r\n\0]+/g, " "));
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function columnsOf(analysis: Analysis, decomposition: Decomposition, model: TrialModel): Column[] {
  const trials = timedTrials(analysis, decomposition);
  const fitted = trials.filter(({ leftOut }) => leftOut === null);
  const places = new Map(fitted.map((trial, j) => [trial, j]));
  const spread = (values: Float64Array, factor = 1): Cell[] =>
    trials.map((trial) => (places.has(trial) ? factor * values[places.get(trial)!] : null));
  return [
    ["trial", trials.map(({ id }) => id)],
    ["condition", trials.map(({ condition }) => condition)],
    ["onset [s]", trials.map(({ onset }) => onset)],
    ["reaction_time [ms]", trials.map(({ reactionTime }) => reactionTime && 1000 * reactionTime)],
    ...decomposition.components.flatMap(({ id }): Column[] => {
      const { latencies, amplitudes } = modelValues(model, id, fitted);
      const baseline = sensorValues(analysis, decomposition, id, fitted);
      return [
        [`IC${id}_latency [ms]`, spread(latencies, 1000)],
        [`IC${id}_amplitude [relative]`, spread(amplitudes)],
        [`IC${id}_single_channel_latency_at_${baseline.sensor} [ms]`, spread(baseline.latencies, 1000)],
      ];
    }),
    ["misfit [share]", trials.map(({ row }) => (row === undefined ? null : model.trials[row].misfit))],
    ["left_out", trials.map(({ leftOut }) => leftOut)],
  ];
}

/** One row for every trial that is cut. One that was left out has empty cells, and the reason in the last. */
export async function writeLatencyTable(
  analysis: Analysis,
  decomposition: Decomposition | null,
  path: string,
  _options: ExportOptions,
  force: boolean,
): Promise<Exported> {
  const delimiter = DELIMITERS.get(extname(path).toLowerCase());
  if (!delimiter) throw new UsageError("The name of a table ends in .tsv or .csv.");
  if (!decomposition?.trialModel) throw new InputError(NO_TRIAL_MODEL);
  const rules = { force, sources: analysis.source.files };
  checkOutputPath(path, rules);

  const columns = columnsOf(analysis, decomposition, decomposition.trialModel);
  const rows = [
    columns.map(([heading]) => heading),
    ...columns[0][1].map((_, j) => columns.map(([, cells]) => cells[j])),
  ];
  const text = rows.map((row) => `${row.map(formatCell).join(delimiter)}\n`).join("");
  const files = await writeStaged(path, rules, (output) => output.create(path).write(withByteOrderMark(text)));
  return { files, losses: decomposition.converged ? [] : ["The table does not say that the fit has not converged."] };
}
