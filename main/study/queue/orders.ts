import { isAbsolute, relative, resolve } from "node:path";
import type { Delivery } from "../../../common/api/queue.ts";
import { InputError } from "../../../common/errors.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import { writerFor } from "../../formats/writing/export.ts";
import type { Order, Watch } from "../../project/queue.ts";
import { pipelineForOthers } from "../shared-pipeline.ts";

/** What the queue is to do with each recording: apply one recording's pipeline, export, or both. */
export function orderOf(pipeline: Pipeline | null, delivery: Delivery | null): Order {
  if (delivery) writerFor(`any${delivery.extension}`);
  return {
    pipeline: pipeline && pipelineForOthers(pipeline).pipeline,
    delivery: delivery && { ...delivery, folder: resolve(delivery.folder) },
  };
}

/** Refuses a watch that would export into the folder that it watches. */
export function checkWatch({ folder, delivery }: Watch): void {
  const way = delivery && relative(folder, delivery.folder);
  if (way !== null && !isAbsolute(way) && !/^\.\.([\\/]|$)/.test(way))
    throw new InputError(
      "The exports would be taken in as new recordings. Choose a folder for them outside the watched one.",
    );
}
