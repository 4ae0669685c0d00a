import type { TextOptions } from "../../../common/model/text-options.ts";
import { isDelimitedText } from "../../formats/open.ts";
import { previewText } from "../../formats/text/preview.ts";
import { type SimulationRequest, writeSimulation } from "../../pipeline/simulate.ts";
import type { TaskContext } from "./task.ts";

/** Work on files that are not yet open as recordings. */
export const fileTasks = {
  simulate: ({ onProgress }: TaskContext, request: SimulationRequest) => writeSimulation(request, onProgress),
  previewText: (_: TaskContext, path: string, options: TextOptions) =>
    isDelimitedText(path) ? previewText(path, options) : null,
};
