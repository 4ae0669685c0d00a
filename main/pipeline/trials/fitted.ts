import { InputError } from "../../../common/errors.ts";
import { nameList } from "../../../common/text/name-list.ts";
import type { Analysis } from "../analysis.ts";
import type { PlacedTrial } from "./candidates.ts";
import { keptTrials } from "./select.ts";

/** The kept trials of the conditions that the fit is restricted to, or of all. */
export function fittedTrials({ trials, pipeline }: Analysis): PlacedTrial[] {
  const layout = trials();
  const wanted = pipeline.separate.fitConditions ?? layout.conditions;
  const unknown = wanted.find((name) => !layout.conditions.includes(name));
  if (unknown !== undefined) {
    throw new InputError(
      `There is no condition "${unknown}" to fit on. Choose from ${nameList(layout.conditions, 40)} ` +
        `(--fit-conditions, or "Conditions" in the Separate step).`,
    );
  }
  return keptTrials(layout).filter(({ condition }) => wanted.includes(condition));
}
