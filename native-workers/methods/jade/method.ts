import { diagonaliseStack, type JacobiOptions } from "../../linalg/joint-diagonalise.ts";
import { type Method, stoppingParameters, toSensors } from "../method.ts";
import { cumulantMatrices } from "./cumulants.ts";

export const jade: Method = {
  id: "jade",
  name: "JADE",
  summary:
    "ICA from fourth-order cumulants, with no random start. For up to about 60 components of data without large outliers.",
  citation:
    "Cardoso J-F, Souloumiac A (1993). Blind beamforming for non-Gaussian signals. IEE Proceedings F 140(6), 362-370.",
  needs: "continuous",
  criterion: "largest rotation",
  repeats: ["samples"],
  parameters: stoppingParameters("the largest remaining rotation, in radians,", 1e-5, 1000),
  fit({ team, whitened, whitening, onProgress }, parameters) {
    const { rotation, ...ending } = team.scope(() => {
      const cumulants = cumulantMatrices(team, whitened, onProgress);
      return diagonaliseStack(team, cumulants, parameters as unknown as JacobiOptions, (progress) =>
        onProgress({ stage: "JADE", ...progress }),
      );
    });
    return { ...ending, warnings: [], ...toSensors(rotation, whitening) };
  },
};
