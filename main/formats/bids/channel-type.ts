import type { ChannelType } from "../../../common/model/recording.ts";

const NAMES_OF_TYPES: Record<ChannelType, string> = {
  eeg: "eeg ecog seeg ieeg dbs",
  mag: "mag megmag meggradaxial",
  grad: "grad megplanar meggradplanar",
  ref_meg: "ref_meg megrefmag megrefgradaxial megrefgradplanar",
  eog: "eog heog veog",
  ecg: "ecg ekg",
  emg: "emg",
  resp: "resp",
  stim: "stim trig trigger status",
  misc: "misc other megother audio eyegaze pupil gsr ppg temp bio pd adc dac hlu fiterr sysclock ref fid",
};

const TYPES_BY_NAME = new Map(
  Object.entries(NAMES_OF_TYPES).flatMap(([type, names]) =>
    names.split(" ").map((name) => [name, type as ChannelType]),
  ),
);

/** From the words that BIDS and EEGLAB have for types, in any letter case. */
export function statedChannelType(word: string): ChannelType | undefined {
  return TYPES_BY_NAME.get(word.toLowerCase());
}
