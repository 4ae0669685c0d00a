import { brainVisionReader } from "./brainvision/read.ts";
import { ctfReader } from "./ctf/read.ts";
import { edfReader } from "./edf/read.ts";
import { eeglabReader } from "./eeglab/read.ts";
import { fifReader } from "./fif/read.ts";
import type { Reader } from "./format.ts";
import { kitReader } from "./kit/read.ts";
import { mffReader } from "./mff/read.ts";
import { textReader } from "./text/read.ts";
import { xdfReader } from "./xdf/read.ts";

/** Asked in this order. Delimited text, which has no signature, comes last. */
export const readers: Reader[] = [
  edfReader,
  fifReader,
  eeglabReader,
  xdfReader,
  ctfReader,
  mffReader,
  brainVisionReader,
  kitReader,
  textReader,
];
