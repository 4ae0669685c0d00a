import { randomRotation } from "../../linalg/dense.ts";
import { type Method, stoppingParameters, toSensors } from "../method.ts";
import { type PicardOptions, solvePicard, solvePicardInStages } from "./solve.ts";

export const picard: Method = {
  id: "picard",
  name: "Picard",
  summary: "Infomax ICA with a fast solver. The first choice for removing blinks, eye movements and heartbeat.",
  citation:
    "Ablin P, Cardoso J-F, Gramfort A (2018). Faster independent component analysis by preconditioning with Hessian approximations. IEEE Transactions on Signal Processing 66(15), 4040-4049.",
  needs: "continuous",
  criterion: "largest gradient",
  repeats: ["starts", "samples"],
  parameters: [
    {
      name: "extended",
      label: "Extended",
      kind: "boolean",
      default: true,
      help: "Also separates sources with a flat distribution, such as line noise.",
    },
    {
      name: "orthogonal",
      label: "Orthogonal",
      kind: "boolean",
      default: false,
      help: "Keeps the sources exactly uncorrelated, as FastICA does. Faster, but less faithful to real sources.",
    },
    ...stoppingParameters("the largest entry of the gradient", 1e-5, 2000),
  ],
  fit({ team, whitened, whitening, random, onProgress, edition }, parameters) {
    const start = randomRotation(whitened.channelCount, random);
    const options = parameters as unknown as PicardOptions;
    // Filters that are carried from a subsample would not be orthogonal.
    const solve = edition === 1 || options.orthogonal ? solvePicard : solvePicardInStages;
    const solved = solve(team, whitened, start, options, onProgress);
    return { ...solved, ...toSensors(solved.unmixing, whitening) };
  },
};
