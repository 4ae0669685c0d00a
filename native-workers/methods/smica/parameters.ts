import { UsageError } from "../../../common/errors.ts";
import { listItems, type ParameterSpec } from "../../../common/model/methods.ts";
import { evenEdges } from "../../signal/spectral-plan.ts";
import { frequencyRange, rangeParameters } from "../band-options.ts";
import { stoppingParameters } from "../method.ts";
import type { Stopping } from "./stopping.ts";

export interface SmicaOptions extends Stopping {
  low: number;
  high: number;
  bands: number;
  sources: "wiener" | "pseudo-inverse";
  solver: "quasi-newton" | "em";
  heldOut: string;
}

const DEFAULT_HIGH_HZ = 70;
const MOST_CURVE_POINTS = 30;

export const smicaParameters: ParameterSpec[] = [
  ...rangeParameters(1, DEFAULT_HIGH_HZ, "the bands"),
  {
    name: "bands",
    label: "Bands",
    kind: "integer",
    default: 40,
    min: 2,
    max: 200,
    help: "Of equal width. More bands resolve narrow peaks, and need more data.",
  },
  {
    name: "sources",
    label: "Sources by",
    kind: "choice",
    default: "wiener",
    choices: ["wiener", "pseudo-inverse"],
    help: "The Wiener filter discounts each sensor in the bands where it is noisy. The pseudo-inverse is one matrix for all frequencies.",
  },
  {
    name: "heldOut",
    label: "Numbers of sources to compare",
    kind: "list",
    of: "numbers",
    default: "",
    help: "Such as 5,10,20,30. Each is fitted to half of the data and scored on the other half, which takes two more fits.",
  },
  {
    name: "solver",
    label: "Solver",
    kind: "choice",
    default: "quasi-newton",
    choices: ["quasi-newton", "em"],
    help: "EM from a random start is the published algorithm. It is far slower, and is kept as a reference.",
  },
  ...stoppingParameters("the fall of the loss in an iteration", 1e-6, 3000),
];

export function bandEdges({ low, high, bands }: SmicaOptions, samplingRate: number): number[] {
  const { lowHz, highHz } = frequencyRange({ low, high }, samplingRate, DEFAULT_HIGH_HZ);
  return evenEdges(lowHz, highHz, bands);
}

/** The numbers of sources of the held-out curve, rising. */
export function curveCounts({ heldOut }: SmicaOptions, rank: number): number[] {
  const counts = [...new Set(listItems(heldOut).map(Number))].sort((a, b) => a - b);
  const wrong = counts.find((count) => !Number.isInteger(count) || count < 1 || count > rank);
  if (wrong !== undefined)
    throw new UsageError(`heldOut takes whole numbers from 1 to ${rank}, the rank of the data, not ${wrong}.`);
  if (counts.length === 1 || counts.length > MOST_CURVE_POINTS) {
    throw new UsageError(
      `heldOut compares 2 to ${MOST_CURVE_POINTS} numbers of sources, such as 5,10,20, but was given ${counts.length}.`,
    );
  }
  return counts;
}
