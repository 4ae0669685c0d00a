import { listItems, type Parameters, type ParameterSpec } from "../../../common/model/methods.ts";
import { frequencyRange, rangeParameters } from "../band-options.ts";
import { type Condition, type FitInput, type Method, stoppingParameters } from "../method.ts";
import { type AjdcOptions, solveAjdc } from "./solve.ts";

const HIGH_HZ = { ajdc: 40, jdiag: 70 };

const bandsParameter: ParameterSpec = {
  name: "bands",
  label: "Bands",
  kind: "integer",
  default: 0,
  min: 0,
  max: 1000,
  help: "How many bands of equal width divide the range. 0 takes as many as the data allow, up to 40.",
};

const stopping = stoppingParameters("the largest entry of the gradient", 1e-6, 5000);

const shared = {
  needs: "continuous",
  criterion: "largest gradient",
  defaultComponents: 64,
  streams: true,
} as const;

function numbersOf({
  bands,
  tolerance,
  maxIterations,
}: Parameters): Pick<AjdcOptions, "bands" | "tolerance" | "maxIterations"> {
  return { bands: Number(bands), tolerance: Number(tolerance), maxIterations: Number(maxIterations) };
}

function conditionsOf(input: FitInput, list: string): Condition[] {
  return list.toLowerCase() === "none" ? [] : input.conditions([...new Set(listItems(list))]);
}

export const ajdc: Method = {
  ...shared,
  id: "ajdc",
  mainParameters: ["conditions"],
  name: "AJDC",
  summary:
    "Separates sources whose power differs across frequency, time or conditions, such as rhythms that change with a task. They may be Gaussian.",
  citation:
    "Congedo M, Gouy-Pailler C, Jutten C (2008). On the blind source separation of human electroencephalogram by approximate joint diagonalization of second order statistics. Clinical Neurophysiology 119(12), 2677-2686.",
  repeats: ["samples"],
  parameters: [
    ...rangeParameters(1, HIGH_HZ.ajdc, "the cospectra"),
    bandsParameter,
    {
      name: "window",
      label: "Window (s)",
      kind: "number",
      default: 0,
      min: 0,
      max: 1000,
      help: "The length of the Fourier windows. 0 suits it to the bands. It is shortened for short trials or intervals.",
    },
    {
      name: "intervals",
      label: "Time intervals",
      kind: "integer",
      default: 1,
      min: 1,
      max: 1000,
      help: "How many equal parts each condition is cut into. In a fit on trials, they are parts of each trial.",
    },
    {
      name: "conditions",
      label: "Conditions",
      kind: "list",
      of: "labels",
      default: "",
      help: "Conditions, or labels of events with a duration. Blank takes those of the trials or of the joined runs; none takes all data alike.",
    },
    {
      name: "weighting",
      label: "Weights",
      kind: "choice",
      choices: ["non-diagonality", "equal"],
      default: "non-diagonality",
      help: "Non-diagonality gives less weight to cospectra that hold mostly sensor noise or muscle activity.",
    },
    {
      name: "cutoff",
      label: "Cut-off (Hz)",
      kind: "number",
      default: 0,
      min: 0,
      max: 100_000,
      help: "Bands above this get no weight, but still show in the signatures. 0 for none.",
    },
    ...stopping,
  ],
  fit: (input, parameters) =>
    solveAjdc(input, {
      ...frequencyRange(parameters, input.samplingRate, HIGH_HZ.ajdc),
      ...numbersOf(parameters),
      stage: "AJDC",
      windowSeconds: Number(parameters.window) || undefined,
      intervals: Number(parameters.intervals),
      conditions: conditionsOf(input, String(parameters.conditions)),
      weighting: parameters.weighting as AjdcOptions["weighting"],
      cutoffHz: Number(parameters.cutoff) || Infinity,
      subspace: "set",
    }),
};

export const jdiag: Method = {
  ...shared,
  id: "jdiag",
  name: "JDIAG",
  summary:
    "Separates sources whose spectra differ, by maximum likelihood. Like SMICA without a model of sensor noise, and faster.",
  citation:
    "Pham D-T (2001). Blind separation of instantaneous mixture of sources via the Gaussian mutual information criterion. Signal Processing 81(4), 855-870.",
  repeats: ["samples"],
  parameters: [...rangeParameters(1, HIGH_HZ.jdiag, "the cospectra"), bandsParameter, ...stopping],
  fit: (input, parameters) =>
    solveAjdc(input, {
      ...frequencyRange(parameters, input.samplingRate, HIGH_HZ.jdiag),
      ...numbersOf(parameters),
      stage: "JDIAG",
      intervals: 1,
      conditions: [],
      weighting: "equal",
      cutoffHz: Infinity,
      subspace: "covariance",
    }),
};
