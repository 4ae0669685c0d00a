import type { Writer } from "./format.ts";

export const writers: Writer[] = [];
