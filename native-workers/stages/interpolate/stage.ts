import { counted } from "../../../common/text/format.ts";
import { interpolated } from "./interpolate.ts";
import type { Stage } from "../stage.ts";

const PERRIN_1989 =
  "Perrin F, Pernier J, Bertrand O, Echallier JF (1989). Spherical splines for scalp potential and current density mapping. Electroencephalography and Clinical Neurophysiology 72(2), 184-187.";

export const interpolateStage: Stage<true> = {
  id: "interpolate",
  name: "Interpolate",
  summary: "Rebuilds bad EEG channels from the cleaned good ones.",
  place: "last",
  prepareFields: ["interpolate"],
  flags: [
    {
      usage: "--interpolate",
      help: "rebuild bad EEG channels, after cleaning",
      set: (prepare) => (prepare.interpolate = true),
    },
  ],
  settings: ({ prepare }) => prepare.interpolate || null,
  apply: ({ team, recording }) => interpolated(team, recording),
  sentence({ recording }, cite) {
    const count = recording.header.channels.filter(({ type, bad }) => type === "eeg" && bad).length;
    if (count === 0) return null;
    return `Finally, we interpolated ${counted(count, "bad EEG channel")} by spherical splines (${cite(PERRIN_1989)}).`;
  },
};
