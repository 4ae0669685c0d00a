import type { Warning } from "../../../common/model/warnings.ts";
import { mergeWarnings } from "../../workflows/warnings.ts";
import { tell, warn } from "./output.ts";

const MOST_TRIALS_NAMED = 10;

/** Prints the warnings about one recording as its steps return them, each once, and keeps them for `--json`. */
export interface WarningLog {
  show(warnings: Warning[]): void;
  all(): Warning[];
}

/** Of a long list of left-out trials, the terminal gets the first few and a count of the rest. */
function printWarnings(warnings: Warning[]): void {
  const unnamed = new Set(warnings.filter(({ code }) => code === "trial-left-out").slice(MOST_TRIALS_NAMED));
  warn(warnings.filter((warning) => !unnamed.has(warning)).map(({ text }) => text));
  if (unnamed.size) tell(`${unnamed.size} more trials are left out.`);
}

export function createWarningLog(): WarningLog {
  let shown: Warning[] = [];
  return {
    show(warnings) {
      const before = shown.length;
      shown = mergeWarnings(shown, warnings);
      printWarnings(shown.slice(before));
    },
    all: () => shown,
  };
}
