import { clean } from "../../workflows/clean.ts";
import { exportResult } from "../../workflows/export.ts";
import { fit } from "../../workflows/fit.ts";
import { prepare } from "../../workflows/prepare.ts";

/** The way from a recording to a result, which every host takes. */
export const workflowTasks = { prepare, fit, clean, export: exportResult };
