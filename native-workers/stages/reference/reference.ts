import { InputError } from "../../../common/errors.ts";
import type { Preparation } from "../../../common/model/pipeline.ts";
import type { Projector, Recording, RecordingHeader } from "../../../common/model/recording.ts";
import { addScaled } from "../../linalg/vectors.ts";
import { changeChannels, channelsWhere, findChannels, withHeader } from "../../recording/channels.ts";

/** The channels whose mean becomes the reference of the EEG; none for the reference of the recording. */
export function referenceChannels(header: RecordingHeader, reference: Preparation["reference"]): number[] {
  if (reference === "recorded") return [];
  if (reference === "average") {
    const good = channelsWhere(header, ({ type, bad }) => type === "eeg" && !bad);
    if (good.length < 2)
      throw new InputError(`An average reference needs at least 2 good EEG channels, but there are ${good.length}.`);
    return good;
  }
  const channels = [...new Set(findChannels(header, reference, "to use as the reference"))];
  for (const { name, bad, unit } of channels.map((index) => header.channels[index])) {
    if (bad)
      throw new InputError(`${name} is marked bad, so it would spoil every channel as the reference. Choose another.`);
    if (unit !== "V")
      throw new InputError(`${name} does not measure a voltage, so it cannot be the reference of the EEG.`);
  }
  return channels;
}

/** A projector that waits to be applied to the EEG was made for the old reference. */
export function isSpoiltByReference(header: RecordingHeader, { applied, channels }: Projector): boolean {
  return !applied && header.channels.some(({ name, type }) => type === "eeg" && channels.includes(name));
}

/** Subtracts the mean of the `reference` channels from every EEG channel, bad ones too. */
export function referenced(source: Recording, reference: number[]): Recording {
  if (reference.length === 0) return source;
  const eeg = channelsWhere(source.header, ({ type }) => type === "eeg");
  return changeChannels(
    withHeader(source, {
      projectors: source.header.projectors?.filter((projector) => !isSpoiltByReference(source.header, projector)),
    }),
    eeg,
    (start, stop, wanted) => {
      const needed = [...new Set([...reference, ...wanted])];
      const samples = source.read(start, stop, needed);
      const mean = new Float64Array(stop - start);
      reference.forEach((_, k) => addScaled(mean, 1 / reference.length, samples[k]));
      return wanted.map((index) => {
        const values = samples[needed.indexOf(index)].slice();
        addScaled(values, -1, mean);
        return values;
      });
    },
  );
}
