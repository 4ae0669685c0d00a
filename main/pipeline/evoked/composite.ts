// The composite single-trial plot of Kohl 2013, 4.3.4.
import type { Decomposition } from "../../../common/model/decomposition.ts";
import type { Composite, CompositeRequest } from "../../../common/model/evoked.ts";
import type { Analysis } from "../analysis.ts";
import { sourcesAsSignals } from "../clean.ts";
import { keptTrials } from "../trials/select.ts";
import { MOST_ROWS, timesOf } from "../views/trials.ts";
import { readTrials } from "./read-trials.ts";
import { averageOf } from "./source-trials.ts";
import { checkConditions, unmixingAgainst } from "./unisensory.ts";

/** So many rows, each a trial or the mean of neighbours. */
function rowsOf(signals: Float64Array[], count: number): Float32Array[] {
  const edge = (row: number): number => Math.floor((row * signals.length) / count);
  return Array.from({ length: count }, (_, row) =>
    averageOf(signals.slice(edge(row), Math.max(edge(row) + 1, edge(row + 1)))),
  );
}

export function viewComposite(
  analysis: Analysis,
  decomposition: Decomposition,
  { both, alone }: CompositeRequest,
): Composite {
  const layout = analysis.trials();
  const names = [both, ...alone];
  checkConditions(layout, names);
  const unmixing = unmixingAgainst(analysis, decomposition, alone);
  const sources = sourcesAsSignals(analysis, decomposition);
  const channels = unmixing.filters.map(({ component }) => component - 1);
  const blocks = names.map((name) => {
    const trials = keptTrials(layout).filter(({ condition }) => condition === name);
    return [...readTrials(analysis, sources, trials, channels)];
  });
  const rowCount = Math.min(MOST_ROWS / names.length, Math.max(...blocks.map(({ length }) => length)));
  return {
    ...unmixing,
    times: timesOf(layout, sources.header.samplingRate),
    conditions: names.map((name, index) => ({ name, count: blocks[index].length })),
    images: channels.map((_, k) =>
      blocks.map((trials) =>
        rowsOf(
          trials.map((signals) => signals[k]),
          rowCount,
        ),
      ),
    ),
  };
}
