import type { EvokedIcaDetails, Subband } from "../../../common/model/details/evoked-ica.ts";
import type { EvokedSpectrum } from "../../../common/model/details/napca.ts";
import type { StartKind, TrialModelDetails } from "../../../common/model/details/trial-model.ts";
import { counted, inWords, short } from "../../../common/text/format.ts";
import { columnOf, rowOf } from "../../../common/math/matrix.ts";
import { mean, standardDeviation } from "../../../common/math/statistics.ts";
import type { TrialModel } from "../../../common/model/trial-model.ts";
import { type Line, lineChart } from "../figures/line-chart.ts";
import { COLOURS } from "../figures/svg.ts";
import { type Content, markup } from "../page/markup.ts";
import { facts, lead, paragraph, table } from "../page/page.ts";
import { PAGE_WIDTH } from "../page/style.ts";
import { present } from "../page/wording.ts";
import { componentRow, level, type MethodFindings, plot } from "./figures.ts";

const MOST_LEFT_OUT_ROWS = 40;
const START_NAMES: Record<StartKind, string> = { ica: "ICA", "innovation-ica": "Innovation ICA", random: "Random" };

/** Of NAPCA, as a method or as the first stage of one. */
export function evokedSpectrumFigure({
  eigenvalues,
  chanceLevel,
  suggestedDimension,
  dimension,
}: EvokedSpectrum): Content {
  const x = eigenvalues.map((_, k) => k + 1);
  return plot(
    "Evoked subspace",
    `Power after the stimulus over power before. Above chance: ${counted(suggestedDimension, "direction")}. Kept: ${dimension}.`,
    [
      { name: "Kept", x, y: eigenvalues.slice(0, dimension), look: "dots" },
      { x: x.slice(dimension), y: eigenvalues.slice(dimension), look: "dots", colour: COLOURS.before },
      level("Chance", x, chanceLevel),
    ],
    { title: "Direction", isWhole: true },
    { title: "Power ratio", isLog: true },
  );
}

export function evokedIcaFigures({ decomposition, privacy }: MethodFindings): Content {
  const { fittedOn, subbands } = decomposition.details as EvokedIcaDetails;
  const lineOf = (name: string, bands: Subband[], look: Line["look"]): Line => ({
    ...{ name, look },
    x: bands.map(({ low, high }) => (low + high) / 2),
    y: bands.map(({ score }) => score ?? NaN),
  });
  return [
    paragraph(`${privacy.message(fittedOn)} Its result applies to the whole trials.`),
    subbands &&
      plot(
        "Choice of the band",
        "The lowest value wins.",
        [
          lineOf("All bands", subbands.bands, "line and dots"),
          lineOf("Chosen", [subbands.bands[subbands.chosen]], "dots"),
        ],
        { title: "Middle of the band (Hz)", min: 0 },
        { title: subbands.chosenBy === "agreement" ? "Unmixing error" : "Mutual information (bits)" },
      ),
  ];
}

function responseRows(
  { tmin, samplingRate, waveforms, trials, latencies, amplitudes }: TrialModel,
  hasShifts: boolean,
  onProgress: () => void,
): Content {
  const size = { width: PAGE_WIDTH / (hasShifts ? 3 : 2), height: 96 };
  const times = Array.from({ length: waveforms.cols }, (_, t) => 1000 * (tmin + t / samplingRate));
  const byTrial = (label: string, y: Float64Array, title: string): Content =>
    lineChart({
      label,
      ...size,
      lines: [{ x: trials.map(({ id }) => id), y, look: "dots" }],
      x: { title: "Trial", isWhole: true },
      y: { title },
    });
  return Array.from({ length: waveforms.rows }, (_, k) => {
    onProgress();
    const [ms, gains] = [columnOf(latencies, k).map((seconds) => 1000 * seconds), columnOf(amplitudes, k)];
    const [knownMs, knownGains] = [ms, gains].map((values) => values.filter(Number.isFinite));
    const remark = present(
      hasShifts && `Latencies have a standard deviation of ${short(standardDeviation(knownMs))} ms.`,
      `Amplitudes have a mean of ${short(mean(knownGains))} and a standard deviation of ${short(standardDeviation(knownGains), 2)}.`,
    );
    return componentRow(
      k + 1,
      remark.join(" "),
      lineChart({
        label: `Waveform of component ${k + 1}`,
        ...size,
        lines: [{ x: times, y: rowOf(waveforms, k) }],
        x: { title: "Time (ms)" },
        y: { title: "Waveform (SD)" },
      }),
      hasShifts && byTrial(`Latencies of component ${k + 1}`, ms, "Latency (ms)"),
      byTrial(`Amplitudes of component ${k + 1}`, gains, "Amplitude (×)"),
    );
  });
}

export function trialModelFigures({ decomposition, privacy, onProgress }: MethodFindings): Content {
  const { explainedShare, coreConsistency, truncation, degeneratePairs, starts, bestStart, hasShifts } =
    decomposition.details as TrialModelDetails;
  const model = decomposition.trialModel!;
  const usedCount = model.trials.filter((trial) => trial.leftOut === null).length;
  const leftOut = model.trials.filter((trial) => trial.leftOut !== null && trial.misfit !== null);
  return [
    markup`<h3>Trial model</h3>`,
    facts([
      ["Trials", `${usedCount} of ${model.trials.length}`],
      ["Explains", `${(100 * explainedShare).toFixed(1)}% of their power in the evoked subspace, noise included`],
      [
        "Core consistency",
        coreConsistency !== undefined &&
          `${short(coreConsistency)}% (near 100 where the model suits the trials, below 50 where not)`,
      ],
      [
        "Order",
        truncation &&
          `${truncation.isTooLarge ? "too low" : "high enough"}: exact shifts would change the latencies by ${short(1000 * truncation.latencyChangeSeconds, 2)} ms`,
      ],
      [
        "Degenerate",
        degeneratePairs.length > 0 && `components ${degeneratePairs.map(inWords).join("; ")} largely cancel each other`,
      ],
    ]),
    table(
      [
        { title: "Start", cell: ({ kind }) => START_NAMES[kind] },
        { title: "Explains", cell: (start) => `${(100 * start.explainedShare).toFixed(3)}%`, isNumber: true },
        { title: "Iterations", cell: ({ iterations }) => iterations, isNumber: true },
        {
          title: "Outcome",
          cell: (start) => `${start.converged ? "" : "not "}converged${start === starts[bestStart] ? ", kept" : ""}`,
        },
      ],
      starts,
    ),
    markup`<h3>Responses</h3>`,
    lead(
      `In each trial, a component is its waveform times an amplitude${hasShifts ? ", moved by a latency: positive is later" : ""}.`,
    ),
    responseRows(model, hasShifts, onProgress),
    leftOut.length > 0 && markup`<h3>Trials that the model fits too poorly to use</h3>`,
    table(
      [
        { title: "Trial", cell: ({ id }) => id, isNumber: true },
        { title: "Condition", cell: ({ condition }) => privacy.name(condition) },
        { title: "Why", cell: (trial) => privacy.name(trial.leftOut!) },
      ],
      leftOut,
      MOST_LEFT_OUT_ROWS,
    ),
  ];
}
