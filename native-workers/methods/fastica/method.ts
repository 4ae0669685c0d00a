import { randomRotation } from "../../linalg/dense.ts";
import { type Method, stoppingParameters, toSensors } from "../method.ts";
import { solveAccelerated } from "./accelerated.ts";
import { type FastIcaOptions, solveFastIca } from "./solve.ts";

export const fastica: Method = {
  id: "fastica",
  name: "FastICA",
  summary:
    "Fixed-point ICA with uncorrelated sources. Choose it to compare with work that used it; on real recordings Picard converges more surely.",
  citation:
    "Hyvärinen A (1999). Fast and robust fixed-point algorithms for independent component analysis. IEEE Transactions on Neural Networks 10(3), 626-634.",
  needs: "continuous",
  criterion: "largest change",
  repeats: ["starts", "samples"],
  parameters: [
    {
      name: "contrast",
      label: "Contrast",
      kind: "choice",
      default: "tanh",
      choices: ["tanh", "cube"],
      help: "How the distance from a Gaussian is measured. The cube (kurtosis) is swayed by outliers; tanh is not.",
    },
    {
      name: "approach",
      label: "Approach",
      kind: "choice",
      default: "symmetric",
      choices: ["symmetric", "deflation"],
      help: "Finds all components at once, or one by one. Under deflation, errors pass from each to the later ones.",
    },
    ...stoppingParameters("1 - |cos| of the largest turn of a filter in one step", 1e-7, 2000),
  ],
  fit(input, parameters) {
    const { team, whitened, random, onProgress } = input;
    const options = parameters as unknown as FastIcaOptions;
    const isPlain = input.edition === 1 || options.approach === "deflation" || options.contrast === "cube";
    const solve = isPlain ? solveFastIca : solveAccelerated;
    const solved = solve(team, whitened, randomRotation(whitened.channelCount, random), options, onProgress);
    return { ...solved, ...toSensors(solved.unmixing, input.whitening) };
  },
};
