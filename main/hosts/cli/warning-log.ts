import type { Warning } from "../../../common/model/warnings.ts";
import { mergeWarnings } from "../../workflows/warnings.ts";
import { warn } from "./output.ts";

const MOST_TRIALS_NAMED = 10;

/** Prints the warnings about one recording as its steps return them, each once, and keeps them for `--json`. */
export interface WarningLog {
  show(warnings: Warning[]): void;
  all(): Warning[];
}

/** The texts to print. Of a long list of left-out trials, the terminal gets the first few and a count of the rest. */
function linesOf(warnings: Warning[]): string[] {
  const unnamed = warnings.filter(({ code }) => code === "trial-left-out").slice(MOST_TRIALS_NAMED);
  const hidden = new Set(unnamed);
  return warnings.flatMap((warning) =>
    warning === unnamed[0]
      ? [`${unnamed.length} more trials are left out.`]
      : hidden.has(warning)
        ? []
        : [warning.text],
  );
}

export function createWarningLog(): WarningLog {
  let shown: Warning[] = [];
  return {
    show(warnings) {
      const before = shown.length;
      shown = mergeWarnings(shown, warnings);
      warn(linesOf(shown.slice(before)));
    },
    all: () => shown,
  };
}
