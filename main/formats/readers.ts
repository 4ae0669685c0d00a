import type { Reader } from "./format.ts";

/** Asked in this order. Delimited text, which has no signature, comes last. */
export const readers: Reader[] = [];
