import type { MatFields } from "../mat/mat5-write.ts";
import { type MatStruct, numberOf, numbersOf } from "../mat/value.ts";

/** `EEG.etc.T0` is year, month, day, hour, minute and second. `T0utc` is Unweave's addition. */
export function readStartTime(etc: MatStruct): string | undefined {
  const parts = numbersOf(etc.get("T0"), 7);
  if (parts.length !== 6) return undefined;
  const microseconds = Math.min(59_999_999, Math.round(parts[5] * 1e6));
  const [year, month, day, hour, minute, second] = [...parts.slice(0, 5), Math.floor(microseconds / 1e6)].map(
    (part, at) => String(part).padStart(at === 0 ? 4 : 2, "0"),
  );
  const whole = `${year}-${month}-${day}T${hour}:${minute}:${second}`;
  if (!/^\d{4}-/.test(whole) || new Date(`${whole}Z`).toJSON() !== `${whole}.000Z`) return undefined;
  const fraction = `.${String(microseconds % 1e6).padStart(6, "0")}`.replace(/\.?0+$/, "");
  return whole + fraction + (numberOf(etc.get("T0utc")) === 1 ? "Z" : "");
}

export function startTimeFields(startTime: string | undefined): MatFields | null {
  if (!startTime) return null;
  return { T0: startTime.replace("Z", "").split(/[-T:]/).map(Number), T0utc: Number(startTime.endsWith("Z")) };
}
