import { positive } from "../../../common/text/values.ts";
import { resampled } from "./resample.ts";
import type { Stage } from "../stage.ts";

export const resampleStage: Stage<number> = {
  id: "resample",
  name: "Resample",
  summary: "Changes the sampling rate.",
  place: "before-fit",
  prepareFields: ["resample"],
  flags: [
    {
      usage: "--resample <hz>",
      help: "the new sampling rate",
      set: (prepare, text) => (prepare.resample = positive(text)),
    },
  ],
  settings: ({ prepare }) => prepare.resample,
  apply: ({ team, recording, settings: hz }) => resampled(team, recording, hz),
  sentence: ({ recording, settings: hz }) =>
    hz === recording.header.samplingRate ? null : `They were resampled to ${hz} Hz.`,
};
