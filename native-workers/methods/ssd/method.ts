import { frequencyRange, rangeParameters } from "../band-options.ts";
import type { Method } from "../method.ts";
import { solveSsd, type SsdOptions } from "./solve.ts";

export const ssd: Method = {
  id: "ssd",
  name: "SSD",
  summary:
    "Finds the rhythms of one band that you choose, ordered by how clearly they stand out. For extracting a rhythm, not for removing artifacts.",
  citation:
    "Nikulin VV, Nolte G, Curio G (2011). A novel method for reliable and fast extraction of neuronal EEG/MEG oscillations on the basis of spatio-spectral decomposition. NeuroImage 55(4), 1528-1535.",
  needs: "continuous",
  mainParameters: ["low", "high"],
  isForExtraction: true,
  streams: true,
  defaultComponents: 20,
  repeats: ["samples"],
  parameters: [
    ...rangeParameters(8, 12, "the rhythm"),
    {
      name: "against",
      label: "Compared with",
      kind: "choice",
      choices: ["flanks", "all"],
      default: "flanks",
      help: "The power in the band is set against that of the flanks on either side, or of all frequencies.",
    },
    {
      name: "flank",
      label: "Flank width (Hz)",
      kind: "number",
      default: 2,
      min: 0.1,
      max: 1000,
      help: "The width of each flank.",
    },
    {
      name: "gap",
      label: "Gap (Hz)",
      kind: "number",
      default: 1,
      min: 0,
      max: 1000,
      help: "Left out between the band and each flank, so that the skirts of the rhythm do not count against it.",
    },
  ],
  fit: (input, parameters) =>
    solveSsd(input, {
      ...frequencyRange(parameters, input.samplingRate),
      against: parameters.against as SsdOptions["against"],
      flankHz: Number(parameters.flank),
      gapHz: Number(parameters.gap),
    }),
};
