// Which stretches of data and which bands make up a diagonalisation set.
import { InputError } from "../../../common/errors.ts";
import { countBefore, type SampleRange, totalLength } from "../../../common/model/timeline.ts";
import {
  type BandOptions,
  degreesOfFreedom,
  evenEdges,
  planSpectra,
  type SpectralPlan,
} from "../../signal/spectral-plan.ts";
import type { Condition, FitInput } from "../method.ts";

export interface SetOptions {
  lowHz: number;
  highHz: number;
  /** 0 for as many as the data allow. */
  bands: number;
  /** By default, long enough to give each band three bins. */
  windowSeconds?: number;
  intervals: number;
  /** None to take all data alike. */
  conditions: Condition[];
}

export interface SetLayout {
  edgesHz: number[];
  /** The pieces of each interval of each condition. */
  cells: SampleRange[][];
  seconds: number[];
  plan: SpectralPlan;
  /** The degrees of freedom of each band of each cell. */
  counts: number[];
  warnings: string[];
}

type Source = Pick<FitInput, "stream" | "trials" | "componentCount">;

const USUAL_BANDS = 40;
const NARROWEST_USUAL_HZ = 0.5;
/** Degrees of freedom for each component. With fewer than 1, a cospectrum is singular. */
const AMPLE_FREEDOM = 3;
const SCANT_FREEDOM = 1.5;
const MOST_MATRICES = 4000;
/** In all cospectra together: 400 MB. */
const MOST_ENTRIES = 5e7;

/** Part `index` of `count` equal parts of the pieces laid end to end. */
function partOf(pieces: SampleRange[], index: number, count: number): SampleRange[] {
  const [from, to] = [index, index + 1].map((edge) => Math.round((edge * totalLength(pieces)) / count));
  let passed = 0;
  return pieces.flatMap(({ start, stop }) => {
    const part = { start: Math.max(start, start + from - passed), stop: Math.min(stop, start + to - passed) };
    passed += stop - start;
    return part.start < part.stop ? [part] : [];
  });
}

function cellsOf({ stream, trials }: Source, { conditions, intervals }: SetOptions): SampleRange[][] {
  // An event may cover only some of a trial. Its intervals are still those of the whole trial.
  const ofTrials = (pieces: SampleRange[], index: number): SampleRange[] =>
    pieces.flatMap((piece) => {
      const trial = stream.pieces[countBefore(stream.pieces, ({ stop }) => stop < piece.stop)];
      return partOf([trial ?? piece], index, intervals)
        .map(({ start, stop }) => ({ start: Math.max(start, piece.start), stop: Math.min(stop, piece.stop) }))
        .filter(({ start, stop }) => start < stop);
    });
  return (conditions.length ? conditions : [stream]).flatMap(({ pieces }) =>
    Array.from({ length: intervals }, (_, index) =>
      trials && intervals > 1 ? ofTrials(pieces, index) : partOf(pieces, index, intervals),
    ),
  );
}

function nameOfCell({ conditions, intervals }: SetOptions, cell: number): string {
  const whole = conditions.length ? `the condition "${conditions[Math.floor(cell / intervals)].name}"` : "the data";
  return intervals > 1 ? `interval ${(cell % intervals) + 1} of ${whole}` : whole;
}

function remedies({ conditions, intervals, windowSeconds }: SetOptions, bands: number, components: string): string {
  const ways = [
    bands > (conditions.length > 1 || intervals > 1 ? 1 : 2) && "fewer bands",
    intervals > 1 && "fewer intervals",
    conditions.length > 0 && "other conditions (or conditions=none)",
    windowSeconds && "another window (or window=0)",
    "a wider range of frequencies",
    "more data",
  ];
  return `Use ${ways.filter(Boolean).join(", ")}, or ${components}.`;
}

/** All cells share the window of the one with the shortest pieces, so that their cospectra compare. */
function planForAll(samplingRate: number, cells: SampleRange[][], options: BandOptions): SpectralPlan {
  return cells
    .map((pieces) => planSpectra(samplingRate, pieces, options))
    .reduce((shortest, plan) => (plan.taper.length < shortest.taper.length ? plan : shortest));
}

/** As many bands as the data, the resolution of the windows and the memory allow. */
function usualBands(source: Source, options: SetOptions, cells: SampleRange[][], most: number): number {
  const { samplingRate } = source.stream;
  const widthHz = options.highHz - options.lowHz;
  const edgesHz = evenEdges(
    options.lowHz,
    options.highHz,
    Math.min(USUAL_BANDS, Math.ceil(widthHz / NARROWEST_USUAL_HZ)),
  );
  const plan = planForAll(samplingRate, cells, { edgesHz, windowSeconds: options.windowSeconds });
  const whole = { ...plan, firstBins: [plan.firstBins[0], plan.firstBins[edgesHz.length - 1]] };
  const freedom = Math.min(...cells.map((pieces) => degreesOfFreedom(whole, pieces)[0]));
  const limits = [
    freedom / (AMPLE_FREEDOM * source.componentCount),
    (widthHz * plan.taper.length) / samplingRate,
    most,
  ];
  return Math.max(cells.length > 1 ? 1 : 2, Math.floor(Math.min(edgesHz.length - 1, ...limits)));
}

export function layOutSet(source: Source, options: SetOptions): SetLayout {
  const { samplingRate, channelCount } = source.stream;
  const { componentCount } = source;
  const cellCount = Math.max(1, options.conditions.length) * options.intervals;
  const most = Math.min(MOST_MATRICES, Math.floor(MOST_ENTRIES / channelCount ** 2));
  const asked = cellCount * Math.max(1, options.bands);
  if (asked > most) {
    throw new InputError(
      `The set would hold ${asked} cospectra, and with ${channelCount} channels the limit is ${most}. Use fewer bands, intervals or conditions.`,
    );
  }
  if (cellCount === 1 && options.bands === 1) {
    throw new InputError(
      "One cospectrum cannot tell sources apart. Use at least 2 bands, or in AJDC at least 2 intervals or conditions.",
    );
  }
  const cells = cellsOf(source, options);
  const bands = options.bands || usualBands(source, options, cells, most / cellCount);
  const edgesHz = evenEdges(options.lowHz, options.highHz, bands);
  const plan = planForAll(samplingRate, cells, { edgesHz, windowSeconds: options.windowSeconds });
  const seconds = cells.map((pieces) => totalLength(pieces) / samplingRate);
  const counts = cells.flatMap((pieces) => degreesOfFreedom(plan, pieces));

  const widthHz = edgesHz[1] - edgesHz[0];
  const least = Math.min(...counts);
  const cell = Math.floor(counts.indexOf(least) / bands);
  const held =
    `${+seconds[cell].toPrecision(3)} s in ${nameOfCell(options, cell)} give a band of ${+widthHz.toPrecision(2)} Hz ` +
    `about ${Math.floor(least)} independent samples`;
  if (least <= componentCount) {
    const fewer = least > 2 ? `at most ${Math.ceil(least) - 1} components` : "longer stretches without a break";
    throw new InputError(
      `There is too little data: ${held}, and ${componentCount} components need more than ${componentCount}. ${remedies(options, bands, fewer)}`,
    );
  }
  const resolutionHz = samplingRate / plan.taper.length;
  if (bands > 1 && widthHz < resolutionHz * (1 - 1e-9)) {
    throw new InputError(
      `Windows of ${+(1 / resolutionHz).toPrecision(2)} s resolve ${+resolutionHz.toPrecision(2)} Hz, too coarse for bands of ` +
        `${+widthHz.toPrecision(2)} Hz. ${remedies(options, bands, "longer stretches without a break")}`,
    );
  }
  const warnings =
    least < SCANT_FREEDOM * componentCount
      ? [
          `The cospectra are unsteady: ${held}, for ${componentCount} components. ${remedies(options, bands, "fewer components")}`,
        ]
      : [];
  return { edgesHz, cells, seconds, plan, counts, warnings };
}
