import type { Label } from "../model/labels.ts";
import type { ChannelType } from "../model/recording.ts";

export const DISCLAIMER = "Unweave is for research and is not a certified medical device.";

export const TYPE_NAMES: Record<ChannelType, string> = {
  eeg: "EEG",
  mag: "Magnetometers",
  grad: "Gradiometers",
  ref_meg: "MEG references",
  eog: "EOG",
  ecg: "ECG",
  emg: "EMG",
  resp: "Respiration",
  stim: "Triggers",
  misc: "Other",
};

export const LABEL_NAMES: Record<Label, string> = {
  brain: "Brain",
  eye: "Eye",
  heart: "Heart",
  muscle: "Muscle",
  line: "Line noise",
  channel: "Channel noise",
  other: "Other",
};

/** To a few significant digits, with a true minus sign. */
export function short(value: number, digits = 3): string {
  const rounded = Number(value.toPrecision(digits));
  return (
    rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e6) ? rounded.toExponential() : String(rounded)
  ).replace(/^-/, "−");
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(Math.abs(share) < 0.095 ? 1 : 0).replace(/^-(?=0\.0$)/, "")}%`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** "a, b and c" */
export function inWords(items: (string | number)[]): string {
  return new Intl.ListFormat("en-GB").format(items.map(String));
}

/** "component 1", "components 1, 2 and 5" */
export function nameComponents(ids: number[]): string {
  return `component${ids.length > 1 ? "s" : ""} ${inWords(ids)}`;
}

/** "EEG", "magnetometers"; for a count of 1, "magnetometer". */
export function typeInSentence(type: ChannelType, count?: number): string {
  const name = TYPE_NAMES[type].replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());
  return count === 1 ? name.replace(/s$/, "") : name;
}

/** "Fp1" for "EEG Fp1-Ref" or "Fp1." */
export function briefChannelName(name: string): string {
  return name.replace(/^EEG |-ref$|\.+$/gi, "");
}

/** m:ss or h:mm:ss */
export function elapsed(seconds: number, decimals = 0): string {
  const total = Number(Math.abs(seconds).toFixed(decimals));
  const [hours, minutes] = [Math.floor(total / 3600), Math.floor(total / 60) % 60];
  const rest = (total % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  return `${seconds < 0 ? "−" : ""}${hours ? `${hours}:${String(minutes).padStart(2, "0")}` : minutes}:${rest}`;
}

/** The time of day as the file has it, whatever this computer's zone. */
export function clockTime(startTime: string, seconds: number): string {
  return new Date(Date.parse(`${startTime.replace(/Z$/, "")}Z`) + 1000 * seconds).toISOString().slice(11, 19);
}

export function fileName(path: string): string {
  return path.split(/[\\/]/).at(-1)!;
}
