import type { NapcaDetails } from "../../../common/model/details/napca.ts";
import { inConventionalForm } from "../convention.ts";
import type { Method } from "../method.ts";
import { findEvokedSubspace } from "./subspace.ts";

export const KOHL_2013 =
  "Kohl F (2013). Blind separation of dependent source signals for MEG sensory stimulation experiments. Doctoral thesis, Technische Universität Berlin.";

export const napca: Method = {
  id: "napca",
  name: "NAPCA",
  summary:
    "Finds the directions whose power rises most after the stimulus, and says how many stand out. It denoises trials, but leaves the evoked sources mixed.",
  citation: KOHL_2013,
  needs: "trials",
  isForExtraction: true,
  streams: true,
  repeats: ["samples"],
  parameters: [],
  fit(input) {
    const { filters, maps, spectrum, warnings } = findEvokedSubspace(input);
    const pair = { mixing: maps, unmixing: filters };
    const { mixing, unmixing } = inConventionalForm(pair, input.covariance, input.scales, spectrum.eigenvalues);
    const details: NapcaDetails = { kind: "napca", ...spectrum };
    return {
      mixing,
      unmixing,
      details,
      evokedSpectrum: spectrum,
      warnings,
      converged: true,
      iterations: 0,
      history: [],
      isArranged: true,
    };
  },
};
