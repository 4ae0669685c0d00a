import type { MethodInfo } from "../../../common/model/methods.ts";
import { app } from "../../state/app.svelte.ts";

/** Drops the settings that belong to the method before. */
export function chooseMethod({ id, name }: MethodInfo): Promise<boolean> {
  return app.edit(`Choose ${name}`, ({ separate }) => {
    if (separate.method !== id)
      Object.assign(separate, {
        method: id,
        parameters: {},
        emptyRoom: null,
        reliability: null,
        firstStage: undefined,
      });
  });
}
