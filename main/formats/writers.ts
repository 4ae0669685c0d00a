import { brainVisionWriter } from "./brainvision/write.ts";
import { bdfWriter, edfWriter } from "./edf/write.ts";
import { eeglabWriter } from "./eeglab/write.ts";
import { fifWriter } from "./fif/write.ts";
import type { Writer } from "./format.ts";
import { csvWriter } from "./text/write.ts";

export const writers: Writer[] = [edfWriter, bdfWriter, brainVisionWriter, fifWriter, eeglabWriter, csvWriter];
