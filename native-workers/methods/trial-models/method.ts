import { InputError } from "../../../common/errors.ts";
import type { Parameters, ParameterSpec } from "../../../common/model/methods.ts";
import { type FitInput, type Method, type Solution, stoppingParameters } from "../method.ts";
import { prestimulusLength } from "../napca/intervals.ts";
import { KOHL_2013 } from "../napca/method.ts";
import { fitCp } from "./cp.ts";
import { fitTrialModel, type Solver } from "./fit.ts";
import type { Stopping } from "./model.ts";
import { EXACT } from "./passes.ts";
import { fitShifted } from "./shifted.ts";
import { solutionOf } from "./solution.ts";
import { cutOffWarnings } from "./warnings.ts";

/** Samples of a trial times the frequencies that are kept: the Fourier basis then takes about 150 MB. */
const MOST_BASIS_VALUES = 2e6;

const COMMON: ParameterSpec[] = [
  {
    name: "selection",
    label: "Trial selection",
    kind: "boolean",
    default: false,
    help: "Leaves out the trials that the model fits far worse than the rest, and says which.",
  },
  {
    name: "starts",
    label: "Starts",
    kind: "integer",
    default: 6,
    min: 1,
    max: 50,
    help: "The first is from ICA, the second from innovation ICA, and the rest are random. The best fit is kept.",
  },
];

const SHIFTS: ParameterSpec[] = [
  {
    name: "maxShift",
    label: "Largest shift (s)",
    kind: "number",
    default: 0,
    min: 0,
    max: 100,
    help: "Latencies are sought this far either way. 0 takes a quarter of the time from the stimulus to the trial's end.",
  },
  {
    name: "high",
    label: "Highest frequency (Hz)",
    kind: "number",
    default: 100,
    min: 1,
    max: 100_000,
    help: "The waveforms hold nothing above this. Lower it for slow responses in much noise, and raise it for very fast ones.",
  },
];

const stopping = (tolerance: number, maxIterations: number): ParameterSpec[] =>
  stoppingParameters("the share by which an iteration lowers the squared residual", tolerance, maxIterations);

const TRIAL_MODEL = {
  citation: KOHL_2013,
  needs: "trials",
  isForExtraction: true,
  streams: true,
  defaultComponents: 6,
  criterion: "fall of the loss",
  repeats: ["starts", "samples"],
  mainParameters: ["selection"],
} satisfies Partial<Method>;

function stoppingOf({ tolerance, maxIterations }: Parameters): Stopping {
  return { tolerance: Number(tolerance), maxIterations: Number(maxIterations) };
}

function fitWithoutShifts(input: FitInput, parameters: Parameters): Solution {
  const selects = Boolean(parameters.selection);
  const solve: Solver = (trials, starts) => fitCp(input.team, trials, starts, stoppingOf(parameters), input.onProgress);
  return solutionOf(input, fitTrialModel(input, solve, Number(parameters.starts), selects), selects);
}

function fitWithShifts(input: FitInput, parameters: Parameters, order: number): Solution {
  const { team, stream, samplingRate, onProgress } = input;
  const length = stream.pieces[0].stop - stream.pieces[0].start;
  const after = length - prestimulusLength(input);
  const maxShift = Number(parameters.maxShift) * samplingRate || after / 4;
  const highest = Math.min(0.5, Number(parameters.high) / samplingRate);
  const seconds = +(length / samplingRate).toFixed(3);
  if (maxShift > length / 2) {
    throw new InputError(
      `maxShift is ${parameters.maxShift} s, more than half of a trial of ${seconds} s. Give it in seconds, such as 0.05, or cut longer trials.`,
    );
  }
  if (highest * length < 1)
    throw new InputError(`A trial of ${seconds} s holds less than one period of ${parameters.high} Hz. Raise high.`);
  if (highest * length ** 2 > MOST_BASIS_VALUES) {
    throw new InputError(
      `Trials of ${seconds} s (${length.toLocaleString("en")} samples) are too long for a model with shifts up to ${+(highest * samplingRate).toFixed(1)} Hz. ` +
        `Cut shorter trials, resample, or lower high.`,
    );
  }
  const selects = Boolean(parameters.selection);
  const options = { ...stoppingOf(parameters), order, maxShift, highest };
  const solve: Solver = (trials, starts) => fitShifted(team, trials, starts, options, onProgress);
  const fitted = fitTrialModel(input, solve, Number(parameters.starts), selects);
  const solution = solutionOf(input, fitted, selects, options);
  return { ...solution, warnings: [...solution.warnings, ...cutOffWarnings(fitted, highest, samplingRate)] };
}

export const cp: Method = {
  ...TRIAL_MODEL,
  id: "cp",
  name: "CP",
  summary:
    "Separates evoked sources by how their amplitudes vary over trials, even where they overlap in time. Latencies must hardly vary.",
  parameters: [...COMMON, ...stopping(1e-8, 2000)],
  fit: fitWithoutShifts,
};

export const fdsfa: Method = {
  ...TRIAL_MODEL,
  id: "fdsfa",
  name: "FDSFA",
  summary:
    "Separates evoked sources that overlap in time, and gives each one's latency and amplitude in every trial. Its shifts are exact, so it suits late responses whose latency varies widely.",
  parameters: [...COMMON, ...SHIFTS, ...stopping(1e-6, 1000)],
  fit: (input, parameters) => fitWithShifts(input, parameters, EXACT),
};

export const tdsfa: Method = {
  ...TRIAL_MODEL,
  id: "tdsfa",
  name: "TDSFA",
  summary:
    "Separates evoked sources that overlap in time, and gives each one's latency and amplitude in every trial. A Taylor series stands for the shifts, so they must be small beside a response's width.",
  mainParameters: ["order", "selection"],
  parameters: [
    {
      name: "order",
      label: "Taylor order",
      kind: "integer",
      default: 10,
      min: 0,
      max: 100,
      help: "Larger shifts and faster responses need a higher order. Order 0 is CP.",
    },
    ...COMMON,
    ...SHIFTS,
    ...stopping(1e-6, 1000),
  ],
  fit: (input, parameters) =>
    parameters.order === 0
      ? fitWithoutShifts(input, parameters)
      : fitWithShifts(input, parameters, Number(parameters.order)),
};
