import { InputError } from "../../common/errors.ts";

/** Set well above real use, so that a damaged header is refused before anything is allocated for it. */
export const LIMITS = {
  channels: { most: 4096, what: "channels" },
  events: { most: 1_000_000, what: "events" },
  segments: { most: 1_000_000, what: "segments or trials" },
  samplingRate: { most: 1_000_000, what: "samples a second" },
  headerBytes: { most: 256 * 2 ** 20, what: "bytes of header" },
  nesting: { most: 64, what: "levels of nesting" },
  inflatedBytes: { most: 16 * 2 ** 30, what: "bytes after decompression" },
} as const;

export function checkLimit(limit: keyof typeof LIMITS, value: number, fileName: string): void {
  const { most, what } = LIMITS[limit];
  if (value >= 0 && value <= most) return;
  throw new InputError(
    `${fileName} claims ${value.toLocaleString("en")} ${what}; Unweave reads from 0 to ${most.toLocaleString("en")}. ` +
      `The file is probably damaged: copy or export it again.`,
  );
}
