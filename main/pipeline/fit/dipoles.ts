import type { Decomposition } from "../../../common/decomposition.ts";
import { fitDipoles } from "../../../native-workers/head/dipole-fit.ts";
import { createHeadModel } from "../../../native-workers/head/model.ts";
import type { Analysis } from "../analysis.ts";

/** Adds each component's equivalent dipole, or the reason why there are none. */
export function withDipoles({ prepared, onProgress }: Analysis, decomposition: Decomposition): Decomposition {
  const model = createHeadModel(prepared().recording.header, decomposition.channels);
  if ("missing" in model) return { ...decomposition, head: model };
  const dipoles = fitDipoles(model, decomposition.mixing, onProgress);
  return {
    ...decomposition,
    head: { sphere: model.sphere, notes: model.notes },
    components: decomposition.components.map((component, k) => ({ ...component, dipole: dipoles[k] })),
  };
}
