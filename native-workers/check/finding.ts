import type { HARM_CODES, LEFT_CODES } from "../../common/model/cleaning-check.ts";
import type { Warning } from "../../common/model/warnings.ts";
import { timeAt } from "../signal/pieces.ts";
import { type Epoch, lengthOf, samplesIn } from "./epoch.ts";

/** What a detector found in one epoch. */
export interface Finding extends Warning, Place {
  code: (typeof LEFT_CODES)[number] | (typeof HARM_CODES)[number];
  channel: string;
  onset: number;
  duration: number;
  /** Orders the findings of one code: the higher, the worse. */
  severity: number;
}

interface Place {
  channel: string;
  onset: number;
  duration: number;
}

const toMilliseconds = (seconds: number): number => Math.round(1000 * seconds) / 1000;

/** The samples [start, stop) of a sensor. */
export function placeOf(epoch: Epoch, row: number, start: number, stop: number): Place {
  const onset = timeAt(epoch, Math.max(0, start));
  const end = timeAt(epoch, Math.min(lengthOf(epoch), stop) - 1) + 1 / epoch.samplingRate;
  return { channel: epoch.sensors[row].name, onset: toMilliseconds(onset), duration: toMilliseconds(end - onset) };
}

export const placeAround = (epoch: Epoch, row: number, sample: number): Place =>
  placeOf(epoch, row, sample - samplesIn(epoch, 0.25), sample + samplesIn(epoch, 0.25));

/** "12.4 s" */
export const momentText = (epoch: Epoch, sample: number): string => `${timeAt(epoch, sample).toFixed(1)} s`;

/** "30-33 s" */
export function spanText({ onset, duration }: Place): string {
  const digits = duration < 2 ? 1 : 0;
  return `${onset.toFixed(digits)}-${(onset + duration).toFixed(digits)} s`;
}

export const epochText = (epoch: Epoch): string => spanText(placeOf(epoch, 0, 0, lengthOf(epoch)));
