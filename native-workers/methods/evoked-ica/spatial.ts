// Spatial ICA (Kohl 2013, eq. 5.8): the maps are independent, with the channels as their samples.
import { columnOf, type Matrix, transpose } from "../../../common/math/matrix.ts";
import { invert } from "../../linalg/dense.ts";
import { type Ica, type IcaContext, icaOfTrials, type IcaOptions } from "./ica.ts";

/**
 * With data B y and independent maps B U', the sources are (U')⁻¹ y.
 * @param basis B, channels x dimensions, with sensor types weighed alike
 */
export function spatialIca(context: IcaContext, basis: Matrix, options: IcaOptions = {}): Ica | undefined {
  const maps = Array.from({ length: basis.cols }, (_, k) => columnOf(basis, k));
  // A focal map is near zero on most channels, so no map is sought that has a flat distribution.
  const fit = icaOfTrials(context, [maps], { extended: false, ...options });
  return fit && { ...fit, unmixing: invert(transpose(fit.unmixing)) };
}
