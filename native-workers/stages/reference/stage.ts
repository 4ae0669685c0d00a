import { listItems } from "../../../common/model/methods.ts";
import type { Preparation } from "../../../common/model/pipeline.ts";
import { inWords } from "../../../common/text/format.ts";
import { namesOf } from "../../recording/channels.ts";
import { isSpoiltByReference, referenceChannels, referenced } from "./reference.ts";
import type { Stage } from "../stage.ts";

export const referenceStage: Stage<Preparation["reference"]> = {
  id: "reference",
  name: "Reference",
  summary: "Subtracts the mean of some EEG channels from all of them.",
  place: "before-fit",
  prepareFields: ["reference"],
  flags: [
    {
      usage: "--reference <average|names>",
      help: "re-reference the EEG",
      set(prepare, text) {
        const names = listItems(text);
        const [first] = names;
        prepare.reference = names.length === 1 && (first === "average" || first === "recorded") ? first : names;
      },
    },
  ],
  settings: ({ prepare }) => (prepare.reference === "recorded" ? null : prepare.reference),
  marks: ({ recording: { header }, settings }) => ({ reference: namesOf(header, referenceChannels(header, settings)) }),
  apply: ({ recording, settings }) => referenced(recording, referenceChannels(recording.header, settings)),
  warnings: ({ recording: { header } }) =>
    (header.projectors ?? [])
      .filter((projector) => isSpoiltByReference(header, projector))
      .map(({ name }) => `The projector "${name}" was made for the old reference, and is dropped.`),
  rankLoss: ({ reference }, channels) =>
    reference.length > 1 && reference.every((name) => channels.has(name))
      ? { count: 1, reason: "the new reference takes 1" }
      : null,
  sentence({ settings, reference }) {
    const named = `${reference.length > 1 ? "the mean of " : ""}${inWords(reference)}`;
    return `The EEG was re-referenced to ${settings === "average" ? "the average of the good channels" : named}.`;
  },
};
