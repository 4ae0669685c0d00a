import { labelComponents as labelAsReleased } from "./release/label.ts";
import { labelComponents } from "./rules/label.ts";
import type { OnProgress } from "../../common/api/progress.ts";
import type { Labelling } from "../../common/model/decomposition.ts";
import type { LabelInput } from "./input.ts";

export interface Labeller {
  id: string;
  /** The version of its rules, which is stored with the labels. Raise it when they change. */
  rule: string;
  /** A label for each component, and a warning for each thing that the data lack. */
  label(input: LabelInput, onProgress: OnProgress): { labels: Labelling[]; warnings: string[] };
}

export const labellers = {
  /** Labels every new decomposition. */
  rules: { id: "rules", rule: "2", label: labelComponents },
  /** A frozen copy of the rules of 0.1, whose pipeline files did not store their labels. Never change it. */
  release: { id: "release", rule: "0.1", label: labelAsReleased },
} satisfies Record<string, Labeller>;
