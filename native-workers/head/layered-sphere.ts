import { solve } from "ml-matrix";
import type { Vec3 } from "../../common/model/recording.ts";
import type { FieldWriter } from "./sarvas.ts";
import { norm, unit } from "../../common/math/vec3.ts";

export interface Layer {
  /** Of its outer surface, as a share of the head's radius. */
  radius: number;
  /** In S/m. */
  conductivity: number;
}

/** Brain, cerebrospinal fluid, skull and scalp, with the defaults of MNE's sphere model. */
export const HEAD_LAYERS: Layer[] = [
  { radius: 0.9, conductivity: 0.33 },
  { radius: 0.92, conductivity: 1 },
  { radius: 0.97, conductivity: 0.004 },
  { radius: 1, conductivity: 0.33 },
];

/** The scalp potential's Legendre term of degree n, relative to that in a sphere made of brain throughout. */
export function layerGain(layers: Layer[], n: number): number {
  // In each layer the term is A r^n + B r^-(n+1). No current leaves the scalp, which fixes A : B there;
  // the potential and the radial current are continuous, which carries A and B inwards. The source sets the last B.
  let growing = (n + 1) / n;
  let decaying = 1;
  for (let k = layers.length - 2; k >= 0; k--) {
    const scale = layers[k].radius ** (2 * n + 1);
    const potential = growing * scale + decaying;
    const slope = ((n * growing * scale - (n + 1) * decaying) * layers[k + 1].conductivity) / layers[k].conductivity;
    decaying = (n * potential - slope) / (2 * n + 1);
    growing = (potential - decaying) / scale;
  }
  return 1 / decaying;
}

/** The five that fit the gains of `HEAD_LAYERS` best. */
const IMAGE_DEPTHS = [0.225, 0.5, 0.719, 0.889, 0.995];
const FITTED_DEGREES = 120;

/**
 * Berg and Scherg 1994: the layers act like a few dipoles in a uniform sphere, at shares μ of the true eccentricity
 * and with strengths λ, where gain(n) ≈ Σ λ μ^(n-1). With μ fixed the fit is linear. Each degree is weighted by
 * its size for a source at the brain's surface.
 */
function imageStrengths(layers: Layer[]): number[] {
  const weights = Array.from({ length: FITTED_DEGREES }, (_, i) => layers[0].radius ** i);
  const powers = weights.map((weight, i) => IMAGE_DEPTHS.map((depth) => weight * depth ** i));
  const gains = weights.map((weight, i) => [weight * layerGain(layers, i + 1)]);
  return solve(powers, gains).to1DArray();
}

/** A source comes no nearer to a sphere's surface than this share of its radius: the skull's outer side. */
const MOST_ECCENTRIC = 0.97;

/**
 * Potentials against infinity at electrodes given relative to the centre. No head is a sphere, so as in MNE each
 * electrode lies on the layered sphere of its own radius, which keeps its true distance from the source. Where a
 * narrow head would bring a source into that sphere's scalp, the sphere grows. On a uniform unit sphere, a dipole
 * q at s gives at e, with d = e - s:  4π σ V = q · (2 d / |d|³ + (|d| e + d) / (|d| (|d| + e·d))).
 */
export function layeredSphereField(
  electrodes: { row: number; offset: Vec3 }[],
  layers: Layer[] = HEAD_LAYERS,
): FieldWriter {
  const scale = 1 / (4 * Math.PI * layers[0].conductivity);
  const strengths = Float64Array.from(imageStrengths(layers), (strength) => strength * scale);
  const depths = Float64Array.from(IMAGE_DEPTHS);
  const rows = Int32Array.from(electrodes, ({ row }) => row);
  const table = Float64Array.from(electrodes.flatMap(({ offset }) => [...unit(offset), 1 / norm(offset)]));

  return (source, field) => {
    const [sx, sy, sz] = source;
    const length = norm(source);
    const mostOverRadius = MOST_ECCENTRIC / length;
    for (let electrode = 0; electrode < rows.length; electrode++) {
      const x = table[4 * electrode];
      const y = table[4 * electrode + 1];
      const z = table[4 * electrode + 2];
      const overRadius = Math.min(table[4 * electrode + 3], mostOverRadius);
      const eDotS = (x * sx + y * sy + z * sz) * overRadius;
      const sSquared = length * length * overRadius * overRadius;
      let alongE = 0;
      let alongS = 0;
      for (let k = 0; k < depths.length; k++) {
        const depth = depths[k];
        const dSquared = 1 - 2 * depth * eDotS + depth * depth * sSquared;
        const d = Math.sqrt(dSquared);
        const logarithmic = strengths[k] / (d * (d + 1 - depth * eDotS));
        const alongD = (2 * strengths[k]) / (dSquared * d) + logarithmic;
        alongE += alongD + d * logarithmic;
        alongS -= depth * alongD;
      }
      alongE *= overRadius * overRadius;
      alongS *= overRadius * overRadius * overRadius;
      const out = 3 * rows[electrode];
      field[out] = alongE * x + alongS * sx;
      field[out + 1] = alongE * y + alongS * sy;
      field[out + 2] = alongE * z + alongS * sz;
    }
  };
}
