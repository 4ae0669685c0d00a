import type { Content } from "../page/markup.ts";
import type { MethodFindings } from "./figures.ts";

const FIGURES = new Map<string, (fit: MethodFindings) => Content>([]);

/** The figures for the `kind` of a decomposition's details. */
export function methodFigures(fit: MethodFindings): Content {
  return FIGURES.get(fit.decomposition.details?.kind ?? "")?.(fit);
}
