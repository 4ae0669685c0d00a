import type { Vec3 } from "./recording.ts";

/** In the head frame, in metres. */
export interface Sphere {
  centre: Vec3;
  radius: number;
}

export interface Dipole {
  /** In the head frame, in metres. */
  position: Vec3;
  /** A unit vector. */
  orientation: Vec3;
  /** In A m, for one unit of the source. */
  moment: number;
}

/** The equivalent dipole of a map. */
export interface DipoleFit extends Dipole {
  /** The share of the map's variance that the dipole leaves unexplained, from 0 to 1. */
  residualVariance: number;
  /** Two dipoles mirrored about the midline, where they fit much better than one. */
  pair?: { dipoles: [Dipole, Dipole]; residualVariance: number };
}
