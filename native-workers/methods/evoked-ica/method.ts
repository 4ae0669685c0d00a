// The reference methods of Kohl 2013, 5.2. Each runs ICA on something other than the trials themselves, within NAPCA's subspace.
import type { EvokedIcaDetails } from "../../../common/model/details/evoked-ica.ts";
import { InputError } from "../../../common/errors.ts";
import { short } from "../../../common/text/format.ts";
import { matrixOf, multiply } from "../../../common/math/matrix.ts";
import type { MethodInfo, Parameters } from "../../../common/model/methods.ts";
import { invert } from "../../linalg/dense.ts";
import { type FitInput, type Method, stoppingParameters } from "../method.ts";
import { KOHL_2013 } from "../napca/method.ts";
import { type EvokedSubspace, filterTrials, findEvokedSubspace } from "../napca/subspace.ts";
import { type Ica, ICA_DEFAULTS, icaOfTrials, type IcaOptions, powerOf, type TrialSignals } from "./ica.ts";
import { DEFAULT_LAGS, innovationIca } from "./innovation.ts";
import { spatialIca } from "./spatial.ts";
import { subbandIca, type SubbandOptions } from "./subband.ts";
import { butterworthHighpass, filterEachTrial } from "./trial-filter.ts";

/** The thesis has 80 Hz at a rate of 500 Hz. Slower recordings keep that ratio. */
const THESIS_EDGE = { hz: 80, samplingRate: 500 };
const EDGE_HELP = "0 takes 80 Hz, or 0.16 of a sampling rate below 500 Hz.";
const ADVISED_CHANNELS = 64;
const MOST_PREDICTORS = 400;
/** Less of the power than this is what the stop band of an earlier low-pass lets through. */
const LEAST_POWER_SHARE = 1e-5;

interface Problem {
  input: FitInput;
  subspace: EvokedSubspace;
  trials(): TrialSignals;
  options: IcaOptions;
}

type Solved = Ica & Omit<EvokedIcaDetails, "kind">;

function onEvokedSubspace(
  info: Pick<MethodInfo, "id" | "name" | "summary" | "parameters" | "mainParameters">,
  solve: (problem: Problem, parameters: Parameters) => Solved,
): Method {
  const stopping = stoppingParameters("the largest entry of the gradient", ICA_DEFAULTS.tolerance, 2000);
  return {
    ...{ citation: KOHL_2013, needs: "trials", criterion: "largest gradient", isForExtraction: true, streams: true },
    defaultComponents: 20,
    repeats: ["starts", "samples"],
    ...info,
    parameters: [...info.parameters, ...stopping],
    fit(input, parameters) {
      const subspace = findEvokedSubspace(input, { leastDimension: 2 });
      const { filters, maps, origin } = subspace;
      const options = { tolerance: Number(parameters.tolerance), maxIterations: Number(parameters.maxIterations) };
      const trials = (): TrialSignals => filterTrials(input, filters, origin);
      const { fittedOn, subbands, ...ica } = solve({ input, subspace, trials, options }, parameters);
      const details: EvokedIcaDetails = { kind: "evoked-ica", fittedOn, subbands };
      return {
        ...ica,
        unmixing: multiply(ica.unmixing, filters),
        mixing: multiply(maps, invert(ica.unmixing)),
        details,
        evokedSpectrum: subspace.spectrum,
        warnings: [...subspace.warnings, ...ica.warnings],
      };
    },
  };
}

function refuse(what: string, remedy: string): never {
  throw new InputError(`${what} not fill all dimensions of the evoked subspace. Ask for fewer components${remedy}.`);
}

function edgeHz(name: string, parameters: Parameters, samplingRate: number): number {
  const hz = Number(parameters[name]) || THESIS_EDGE.hz * Math.min(1, samplingRate / THESIS_EDGE.samplingRate);
  if (hz < 0.49 * samplingRate) return hz;
  throw new InputError(
    `${name} is ${hz} Hz, but a sampling rate of ${short(samplingRate, 6)} Hz allows less than ${short(0.49 * samplingRate)} Hz. Lower it.`,
  );
}

const spatial = onEvokedSubspace(
  {
    id: "spatial-ica",
    name: "Spatial ICA",
    summary:
      "Parts evoked sources by their maps, whatever their time courses. It needs many channels, and sources that lie far apart.",
    parameters: [],
  },
  ({ input, subspace: { maps }, options }) => {
    const basis = matrixOf(maps.rows, maps.cols, (i, k) => maps.data[i * maps.cols + k] / input.scales[i]);
    const ica = spatialIca(input, basis, options) ?? refuse("The maps, less their means, do", "");
    const few = `The ${maps.rows} channels are the only samples of spatial ICA, and they are few. Compare its maps with those of TDSFA.`;
    return {
      ...ica,
      fittedOn: `ICA ran on the maps, with the ${maps.rows} channels as samples.`,
      warnings: [...ica.warnings, ...(maps.rows < ADVISED_CHANNELS ? [few] : [])],
    };
  },
);

const subband = onEvokedSubspace(
  {
    id: "subband-ica",
    name: "Subband ICA",
    summary: "Runs ICA of evoked sources in the narrow band of frequencies where they seem least dependent.",
    mainParameters: ["choice"],
    parameters: [
      {
        name: "choice",
        label: "Band chosen by",
        kind: "choice",
        choices: ["agreement", "information"],
        default: "agreement",
        help: "Agreement takes the band whose ICA is most like another band's. Information takes the band whose data share the least.",
      },
      {
        name: "bands",
        label: "Bands",
        kind: "integer",
        default: 20,
        min: 2,
        max: 100,
        help: "Of equal width, from 0 Hz on. Bands that are too narrow hold sinusoids, which are dependent.",
      },
      {
        name: "high",
        label: "Highest frequency (Hz)",
        kind: "number",
        default: 0,
        min: 0,
        max: 50_000,
        help: `Where the last band ends. ${EDGE_HELP}`,
      },
    ],
  },
  ({ input, trials, options }, parameters) => {
    const { samplingRate, stream } = input;
    const high = edgeHz("high", parameters, samplingRate);
    const chosenBy = parameters.choice as SubbandOptions["chosenBy"];
    // A reflected trial holds only multiples of this frequency.
    const resolution = samplingRate / (2 * (stream.pieces[0].stop - stream.pieces[0].start - 1));
    const bandCount = Math.min(Number(parameters.bands), Math.floor(high / resolution));
    if (bandCount < 2) {
      throw new InputError(
        `These trials resolve ${short(resolution)} Hz, so 0 to ${short(high)} Hz holds no two bands. Raise high, or cut longer trials.`,
      );
    }
    const ica =
      subbandIca(input, trials(), { ...options, samplingRate, high, bandCount, chosenBy }) ??
      refuse("The bands do", ", or for wider bands");
    const band = ica.subbands.bands[ica.subbands.chosen];
    const fewer = `The trials are too short for ${parameters.bands} bands up to ${short(high)} Hz, so there are ${bandCount}.`;
    return {
      ...ica,
      fittedOn: `ICA ran on the band from ${short(band.low)} to ${short(band.high)} Hz.`,
      warnings: [...ica.warnings, ...(bandCount < Number(parameters.bands) ? [fewer] : [])],
    };
  },
);

const highpass = onEvokedSubspace(
  {
    id: "highpass-ica",
    name: "High-pass ICA",
    summary:
      "Runs ICA on the fast part of evoked sources, which small changes of latency make less dependent. For sharp responses.",
    mainParameters: ["low"],
    parameters: [
      {
        name: "low",
        label: "Cut-off (Hz)",
        kind: "number",
        default: 0,
        min: 0,
        max: 50_000,
        help: `The responses need power above it. ${EDGE_HELP}`,
      },
    ],
  },
  ({ input, trials, options }, parameters) => {
    const low = edgeHz("low", parameters, input.samplingRate);
    const whole = trials();
    const fast = filterEachTrial(input, whole, butterworthHighpass(low / input.samplingRate));
    const ica =
      icaOfTrials(input, fast, options) ?? refuse(`What lies above ${short(low)} Hz does`, ", or lower the cut-off");
    const empty = `The trials have next to no power above ${short(low)} Hz, so the components may be arbitrary. Lower the cut-off (low).`;
    return {
      ...ica,
      fittedOn: `ICA ran on the frequencies above ${short(low)} Hz.`,
      warnings: [...ica.warnings, ...(powerOf(fast.flat()) < LEAST_POWER_SHARE * powerOf(whole.flat()) ? [empty] : [])],
    };
  },
);

const innovation = onEvokedSubspace(
  {
    id: "innovation-ica",
    name: "Innovation ICA",
    summary:
      "Runs ICA on what the past of evoked sources does not predict, which is often less dependent than they are.",
    parameters: [
      {
        name: "order",
        label: "Order",
        kind: "integer",
        default: DEFAULT_LAGS,
        min: 1,
        max: 20,
        help: "From how many earlier samples the autoregression predicts.",
      },
    ],
  },
  ({ input, subspace, trials, options }, parameters) => {
    const lags = Number(parameters.order);
    if (lags * subspace.filters.rows > MOST_PREDICTORS) {
      throw new InputError(
        `An autoregression of order ${lags} on ${subspace.filters.rows} components is too large. Lower either until their product is at most ${MOST_PREDICTORS}.`,
      );
    }
    const ica =
      innovationIca(input, trials(), { ...options, lags }) ?? refuse("The innovations do", ", or lower the order");
    return { ...ica, fittedOn: `ICA ran on the residuals of an autoregression of order ${lags}.` };
  },
);

export const evokedIcaMethods: Method[] = [spatial, subband, highpass, innovation];
