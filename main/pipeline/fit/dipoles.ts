import type { Decomposition } from "../../../common/model/decomposition.ts";
import { InputError } from "../../../common/errors.ts";
import type { DipoleFit } from "../../../common/model/head.ts";
import { fitDipoles } from "../../../native-workers/head/dipole-fit.ts";
import { createHeadModel } from "../../../native-workers/head/model.ts";
import type { Analysis } from "../analysis.ts";

/** Adds each component's equivalent dipole, or the reason why there are none. */
export function withDipoles({ prepared, onProgress }: Analysis, decomposition: Decomposition): Decomposition {
  const model = createHeadModel(prepared().recording.header, decomposition.channels);
  if ("missing" in model) return { ...decomposition, head: model };
  let dipoles: DipoleFit[];
  try {
    dipoles = fitDipoles(model, decomposition.mixing, onProgress);
  } catch (error) {
    // Too few independent sensors cost the dipoles, not the decomposition.
    if (error instanceof InputError) return { ...decomposition, head: { missing: error.message } };
    throw error;
  }
  return {
    ...decomposition,
    head: { sphere: model.sphere, notes: model.notes },
    components: decomposition.components.map((component, k) => ({ ...component, dipole: dipoles[k] })),
  };
}
