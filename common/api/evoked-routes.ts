import { type Composite, compositeRequestSchema, sourceRequestSchema, type SourceTrials } from "../model/evoked.ts";
import { nothing, route } from "./route.ts";

export const evokedRoutes = {
  "evoked.source": route<SourceTrials>()(sourceRequestSchema),
  "evoked.composite": route<Composite>()(compositeRequestSchema),
  "evoked.overlap": route<string | null>()(nothing),
};
