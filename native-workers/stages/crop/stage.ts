import type { Preparation } from "../../../common/model/pipeline.ts";
import { interval } from "../../../common/text/values.ts";
import { cropped } from "./crop.ts";
import type { Stage } from "../stage.ts";

type Crop = NonNullable<Preparation["crop"]>;

export function describeCrop({ start, stop }: Crop): string {
  return `from ${start} s to ${stop === null ? "the end" : `${stop} s`}`;
}

export const cropStage: Stage<Crop> = {
  id: "crop",
  name: "Crop",
  summary: "Keeps one stretch of the recording.",
  place: "before-fit",
  prepareFields: ["crop"],
  flags: [
    {
      usage: "--crop <from:to>",
      help: "keep these seconds",
      set(prepare, text) {
        const [start, stop] = interval(text);
        prepare.crop = { start: start ?? 0, stop };
      },
    },
  ],
  settings: ({ prepare }) => prepare.crop,
  apply: ({ recording, settings }) => cropped(recording, settings),
  sentence: ({ settings }) => `The recording was cropped ${describeCrop(settings)}.`,
};
