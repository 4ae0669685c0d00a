import { solve } from "ml-matrix";
import { InputError } from "../../common/errors.ts";
import type { Dipole, DipoleFit } from "../../common/model/head.ts";
import { columnOf, type Matrix } from "../../common/math/matrix.ts";
import type { OnProgress } from "../../common/api/progress.ts";
import type { Vec3 } from "../../common/model/recording.ts";
import { dot, maxAbs, scaled } from "../linalg/vectors.ts";
import { type AxisField, createFitSpace, type FitSpace, mirrored, rightHalfShell } from "./fit-space.ts";
import type { HeadModel } from "./model.ts";
import { type Located, refinePosition } from "./refine-position.ts";
import { orthonormalBasis, projectOut } from "./subspace.ts";
import { distance, norm, plus, times, unit } from "../../common/math/vec3.ts";

const STAGE = "Fitting dipoles";
const DIPOLE_PARAMETERS = 6;

/** When a symmetric pair is reported. */
const PAIR = {
  /** One dipole leaves more than this unexplained, */
  singleAbove: 0.02,
  /** the pair leaves at most this share of that, */
  shareOfSingle: 1 / 3,
  /** and at most this much of the map; */
  mostResidual: 0.15,
  /** each lies this far from the midline, in metres, since two close opposed dipoles mimic almost any central map; */
  leastOffset: 0.01,
  /** and the map has twice as many independent values as a pair has parameters. */
  leastDimensions: 18,
};

/** The starting points of half the brain: a share of its radius, and how many. Shallow sources have sharper maps. */
const SHELLS = [
  [0.2, 5],
  [0.42, 20],
  [0.62, 45],
  [0.8, 90],
  [0.94, 150],
];

/** Further starts are tried if they lie this far from the others, in metres, and explain this share of the best. */
const RIVALS = { most: 3, leastDistance: 0.025, leastShare: 0.8 };

/** A sketch takes this share of the grid, and stops when a step gains less than this share, or the misfit stays above this. */
const SKETCH = { gridShare: 0.3, leastGain: 0.05, hopeless: 0.4 };

interface GridPoint {
  offset: Vec3;
  /** Orthonormal, and spanning the maps that a source here can make. */
  basis: Float64Array[];
}

function spanOf(fields: AxisField[]): Float64Array[] {
  return orthonormalBasis(
    fields.map(({ field }) => field),
    1e-6,
  );
}

function buildGrids(space: FitSpace, radius: number, onProgress: OnProgress): Record<"single" | "pair", GridPoint[]> {
  const single: GridPoint[] = [];
  const pair: GridPoint[] = [];
  for (const [share, count] of SHELLS) {
    onProgress({ stage: STAGE, fraction: 0 });
    for (const offset of rightHalfShell(share * radius, count)) {
      const [right, left] = [offset, mirrored(offset)].map(space.fieldsAt);
      single.push({ offset, basis: spanOf(right) }, { offset: mirrored(offset), basis: spanOf(left) });
      if (offset[0] >= PAIR.leastOffset) pair.push({ offset, basis: spanOf([...right, ...left]) });
    }
  }
  return { single, pair };
}

/** The grid's best point for a map of length 1, and those elsewhere that come close to it. */
function startsFor(map: Float64Array, grid: GridPoint[]): Vec3[] {
  const scores = grid.map(({ offset, basis }) => ({
    offset,
    explained: basis.reduce((sum, direction) => sum + dot(direction, map) ** 2, 0),
  }));
  const best = Math.max(...scores.map(({ explained }) => explained));
  const close = scores.filter(({ explained }) => explained >= RIVALS.leastShare * best);
  const starts: Vec3[] = [];
  for (const { offset } of close.sort((a, b) => b.explained - a.explained)) {
    if (starts.every((start) => distance(start, offset) >= RIVALS.leastDistance)) starts.push(offset);
    if (starts.length === RIVALS.most) break;
  }
  return starts;
}

/**
 * The moments enter linearly and are projected out, so the search is over one position. A descent is given up when
 * even ten more steps like its last would not bring it below `target`, or below an earlier start's result.
 */
function locate(
  map: Float64Array,
  grid: GridPoint[],
  fieldsAt: (offset: Vec3) => AxisField[],
  radius: number,
  target: number,
): Located {
  const residualAt = (offset: Vec3): Float64Array => projectOut(map.slice(), spanOf(fieldsAt(offset)));
  let best: Located = { offset: [0, 0, 0], misfit: Infinity };
  for (const start of startsFor(map, grid)) {
    const found = refinePosition(
      residualAt,
      start,
      radius,
      ({ offset, misfit }, gain) =>
        misfit - 10 * gain > Math.min(target, best.misfit) ||
        (distance(offset, best.offset) < 0.002 && misfit > best.misfit),
    );
    if (found.misfit < best.misfit) best = found;
  }
  return best;
}

/** The least-squares moments of sources at the given offsets, fitted together. */
function dipolesAt(model: HeadModel, space: FitSpace, map: Float64Array, offsets: Vec3[]): Dipole[] {
  const sources = offsets.map(space.fieldsAt);
  const fields = sources.flat().map(({ field }) => field);
  const gram = fields.map((a) => fields.map((b) => dot(a, b)));
  const overlaps = fields.map((field) => [dot(field, map)]);
  const amounts = solve(gram, overlaps, true).to1DArray();
  return sources.map((axes, source) => {
    const moment = axes.map(({ axis }, k) => times(axis, amounts[source * axes.length + k])).reduce(plus);
    return {
      position: plus(model.sphere.centre, offsets[source]),
      orientation: norm(moment) > 0 ? unit(moment) : [0, 0, 1],
      moment: norm(moment),
    };
  });
}

/** A map in the space of the fit, at length 1. Nothing for one that is all reference, which leaves only rounding errors. */
function shapeOf(space: FitSpace, raw: Float64Array): Float64Array | undefined {
  const map = space.weigh(raw);
  const length = Math.sqrt(dot(map, map));
  return length > 1e-10 * maxAbs(raw.map((value, i) => value * space.weights[i])) ? scaled(map, 1 / length) : undefined;
}

/**
 * Roughly where each map's dipole lies and what it leaves unexplained, in a small part of the time of `fitDipoles`:
 * from a sparse grid and one short descent. Nothing where there are too few sensors.
 */
export function sketchDipoles(model: HeadModel, maps: Matrix, onProgress: OnProgress): Located[] | undefined {
  const space = createFitSpace(model);
  if (space.dimensions <= DIPOLE_PARAMETERS) return undefined;
  const grid = SHELLS.flatMap(([share, count]) =>
    rightHalfShell(share * model.brainRadius, Math.ceil(count * SKETCH.gridShare)),
  )
    .flatMap((offset) => [offset, mirrored(offset)])
    .map((offset) => ({ offset, basis: spanOf(space.fieldsAt(offset)) }));
  return Array.from({ length: maps.cols }, (_, component) => {
    onProgress({ stage: STAGE, fraction: component / maps.cols });
    const shape = shapeOf(space, columnOf(maps, component));
    if (!shape) return { offset: [0, 0, 0], misfit: 1 };
    return refinePosition(
      (offset) => projectOut(shape.slice(), spanOf(space.fieldsAt(offset))),
      startsFor(shape, grid)[0],
      model.brainRadius,
      ({ misfit }, gain) => gain < SKETCH.leastGain * misfit || misfit - 3 * gain > SKETCH.hopeless,
    );
  });
}

/**
 * The equivalent dipole of each map (channels x components, in SI units), from a grid over the brain and a descent
 * from its best points. A map that is zero on the modelled channels gets no moment and a residual variance of 1.
 */
export function fitDipoles(model: HeadModel, maps: Matrix, onProgress: OnProgress): DipoleFit[] {
  if (maps.rows !== model.sensorTypes.length) {
    throw new Error(`The maps have ${maps.rows} channels, but the head model has ${model.sensorTypes.length}.`);
  }
  if (!Number.isFinite(maxAbs(maps.data))) throw new Error("A map holds a value that is not a finite number.");
  const space = createFitSpace(model);
  if (space.dimensions <= DIPOLE_PARAMETERS) {
    throw new InputError(
      `After the reference and the projectors the maps have ${space.dimensions} independent values, which any ` +
        `dipole's ${DIPOLE_PARAMETERS} parameters would fit. Use more channels.`,
    );
  }
  const grids = buildGrids(space, model.brainRadius, onProgress);
  const pairFieldsAt = (offset: Vec3): AxisField[] => [...space.fieldsAt(offset), ...space.fieldsAt(mirrored(offset))];

  function fitMap(raw: Float64Array): DipoleFit {
    const shape = shapeOf(space, raw);
    if (!shape) return { position: [...model.sphere.centre], orientation: [0, 0, 1], moment: 0, residualVariance: 1 };
    const map = space.weigh(raw);
    const single = locate(shape, grids.single, space.fieldsAt, model.brainRadius, Infinity);
    const fit = { ...dipolesAt(model, space, map, [single.offset])[0], residualVariance: single.misfit };
    if (single.misfit <= PAIR.singleAbove || space.dimensions < PAIR.leastDimensions) return fit;

    const target = Math.min(PAIR.mostResidual, PAIR.shareOfSingle * single.misfit);
    const { offset, misfit } = locate(shape, grids.pair, pairFieldsAt, model.brainRadius, target);
    if (misfit > target || Math.abs(offset[0]) < PAIR.leastOffset) return fit;
    const leftOffset = offset[0] < 0 ? offset : mirrored(offset);
    const [left, right] = dipolesAt(model, space, map, [leftOffset, mirrored(leftOffset)]);
    return { ...fit, pair: { dipoles: [left, right], residualVariance: misfit } };
  }

  return Array.from({ length: maps.cols }, (_, component) => {
    onProgress({ stage: STAGE, fraction: component / maps.cols });
    return fitMap(columnOf(maps, component));
  });
}
