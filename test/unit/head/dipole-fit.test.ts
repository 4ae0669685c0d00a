import { describe, expect, test } from "vitest";
import { CancelledError, InputError } from "../../../common/errors.ts";
import { fromRows } from "../../../common/math/matrix.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { fitDipoles } from "../../../native-workers/head/dipole-fit.ts";
import { createFitSpace } from "../../../native-workers/head/fit-space.ts";
import { createHeadModel } from "../../../native-workers/head/model.ts";
import { orthonormalBasis, projectOut } from "../../../native-workers/head/subspace.ts";
import { cross, distance, minus, norm, plus, times, unit } from "../../../common/math/vec3.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { dot } from "../../../native-workers/linalg/vectors.ts";
import { asColumns, mapOf, randomDirection, randomPosition, relativeError, withNoise } from "../../support/dipoles.ts";
import { cap, capInHelmet, CENTRE, helmet, modelOf, namesOf } from "./arrays.ts";

const fit = (model, ...maps) => fitDipoles(model, asColumns(maps), ignoreProgress);
const momentOf = ({ orientation, moment }) => times(orientation, moment);
const sum = (a, b) => a.map((value, i) => value + b[i]);

/** Tangential, so that MEG sees all of it. */
function dipoleAt(model, offset, towards = [0.3, 1, 0.2]) {
  const [position, moment] = [plus(CENTRE, offset), times(unit(cross(offset, towards)), 2e-8)];
  return { position, moment, map: mapOf(model.leadField(position), moment) };
}

function randomDipoles(model, count, random) {
  return Array.from({ length: count }, () =>
    dipoleAt(model, minus(randomPosition(model, random), CENTRE), randomDirection(random)),
  );
}

const ARRAYS = [
  ["19 electrodes", cap(19)],
  ["64 electrodes", cap()],
  ["MEG", helmet()],
  ["MEG with EEG", capInHelmet()],
];

describe.each(ARRAYS)("with %s", (_, header) => {
  const model = modelOf(header);

  test("known dipoles come back with their position and moment", () => {
    const dipoles = randomDipoles(model, 30, createRandom(1));
    fit(model, ...dipoles.map(({ map }) => map)).forEach((found, i) => {
      expect(distance(found.position, dipoles[i].position)).toBeLessThan(1e-5);
      expect(relativeError(momentOf(found), dipoles[i].moment)).toBeLessThan(1e-3);
      expect(found.residualVariance).toBeLessThan(1e-8);
      expect(found.pair).toBeUndefined();
    });
  });

  test("a map gives the same bits when fitted twice, alone or among others", () => {
    const random = createRandom(2);
    const maps = randomDipoles(model, 3, random).map(({ map }) => withNoise(map, model.sensorTypes, 0.3, random));
    expect(fit(model, maps[2])[0]).toEqual(fit(modelOf(header), ...maps)[2]);
  });

  test("no place in the brain, near or far, explains a map of two sources better", () => {
    const random = createRandom(3);
    const space = createFitSpace(model);
    const basisAt = (offset) => {
      const fields = space.fieldsAt(offset).map(({ field }) => field);
      return orthonormalBasis(fields, 1e-9);
    };
    const inBrain = (offset) => times(offset, Math.min(1, model.brainRadius / norm(offset)));
    const far = Array.from({ length: 1000 }, () => basisAt(minus(randomPosition(model, random), CENTRE)));
    const maps = Array.from({ length: 12 }, () => sum(...randomDipoles(model, 2, random).map(({ map }) => map)));
    fit(model, ...maps).forEach(({ position, residualVariance }, i) => {
      const offset = minus(position, CENTRE);
      const near = Array.from({ length: 20 }, () => inBrain(plus(offset, times(randomDirection(random), 0.001))));
      const map = space.weigh(maps[i]);
      const misfits = [...far, ...near.map(basisAt)].map((basis) => dot(map, projectOut(map.slice(), basis)));
      expect(residualVariance).toBeLessThanOrEqual(Math.min(...misfits) / dot(map, map) + 1e-6);
    });
  });

  test("mirrored sources are found as a pair, the left one first", () => {
    const sources = [dipoleAt(model, [-0.055, 0.01, 0.02]), dipoleAt(model, [0.055, 0.01, 0.02], [0, -1, 0.4])];
    const [{ pair }] = fit(model, sum(sources[0].map, sources[1].map));
    expect(pair.residualVariance).toBeLessThan(1e-8);
    pair.dipoles.forEach((found, side) => {
      expect(distance(found.position, sources[side].position)).toBeLessThan(1e-5);
      expect(relativeError(momentOf(found), sources[side].moment)).toBeLessThan(1e-3);
    });
  });

  test("noise on one dipole does not make a pair", () => {
    const random = createRandom(4);
    const maps = randomDipoles(model, 30, random).map(({ map }) => withNoise(map, model.sensorTypes, 0.3, random));
    expect(fit(model, ...maps).filter(({ pair }) => pair)).toEqual([]);
  });
});

describe("a dipole fit", () => {
  const model = modelOf(cap());
  const { map: clean, position } = dipoleAt(model, [0.02, -0.03, 0.04]);
  const map = withNoise(clean, model.sensorTypes, 0.3, createRandom(5));
  const centred = (values) => values.map((value) => value - values.reduce((a, b) => a + b) / values.length);

  test("reports the share of the variance that its dipole leaves", () => {
    const [found] = fit(model, map);
    const explained = mapOf(model.leadField(found.position), momentOf(found));
    expect(found.residualVariance).toBeGreaterThan(0.03);
    expect(found.residualVariance).toBeCloseTo(relativeError(centred(explained), centred(map)) ** 2, 10);
  });

  test("does not depend on the EEG reference, nor on the map's scale and sign", () => {
    const changes = [(value) => value, (value) => value - map[9], (value) => -1e9 * value];
    const [plain, ...others] = fit(model, ...changes.map((change) => map.map(change)));
    others.forEach((other, i) => {
      expect(distance(other.position, plain.position)).toBeLessThan(1e-7);
      expect(other.residualVariance).toBeCloseTo(plain.residualVariance, 9);
      expect(relativeError(momentOf(other), times(momentOf(plain), [1, -1e9][i]))).toBeLessThan(1e-5);
    });
  });

  test("does not depend on the unit of a sensor type", () => {
    const mixed = modelOf(capInHelmet());
    const factors = mixed.sensorTypes.map((type) => ({ eeg: 1e6, mag: 1e15, grad: 1e13 })[type]);
    const leadField = (at) => {
      const field = mixed.leadField(at);
      return { ...field, data: field.data.map((value, k) => value * factors[Math.floor(k / 3)]) };
    };
    const noisy = withNoise(dipoleAt(mixed, [0.02, -0.03, 0.04]).map, mixed.sensorTypes, 0.5, createRandom(6));
    const rescaled = noisy.map((value, i) => value * factors[i]);
    const [[plain], [other]] = [fit(mixed, noisy), fit({ ...mixed, leadField }, rescaled)];
    expect(distance(other.position, plain.position)).toBeLessThan(1e-7);
    expect(other.residualVariance).toBeCloseTo(plain.residualVariance, 9);
  });

  test("is exact under a projector, even if that was applied without a channel that is not marked", () => {
    const header = helmet();
    const source = dipoleAt(modelOf(header), [0.02, -0.03, 0.04]);
    const pattern = dipoleAt(modelOf(header), [0.04, -0.01, 0.03]).map.map((value, i) => (i % 2 ? 0 : value));
    const projected = projectOut(source.map.slice(), orthonormalBasis([pattern.with(4, 0)], 0));
    header.projectors = [{ name: "heart", channels: namesOf(header), vectors: fromRows([pattern]), applied: true }];
    const [found] = fit(
      createHeadModel(header, namesOf(header).toSpliced(4, 1)),
      projected.filter((_, i) => i !== 4),
    );
    expect(distance(found.position, source.position)).toBeLessThan(1e-6);
    expect(relativeError(momentOf(found), source.moment)).toBeLessThan(1e-4);
  });

  test("stays in the brain for a map of one electrode", () => {
    const spike = clean.map((_, i) => Number(i === 20));
    expect(distance(fit(model, spike)[0].position, CENTRE)).toBeCloseTo(model.brainRadius, 9);
  });

  test("ignores channels outside the model, and explains nothing of a map that lies only there", () => {
    const withEog = modelOf({ channels: [...cap().channels, { name: "EOG", type: "eog" }] });
    const [found, ...empty] = fit(withEog, [...clean, 1], [...Array(64).fill(0), 1], Array(65).fill(0.3));
    expect(distance(found.position, position)).toBeLessThan(1e-6);
    for (const none of empty) expect(none).toMatchObject({ moment: 0, residualVariance: 1 });
  });

  test("refuses maps that are not finite, and so few dimensions that any map would fit", () => {
    expect(() => fit(model, map.with(3, NaN))).toThrow(/finite/);
    const projectors = [{ name: "blink", channels: ["E0", "E1"], vectors: fromRows([[1, 0.5]]), applied: true }];
    expect(() => fit(modelOf({ ...cap(8), projectors }), map.slice(0, 8))).toThrow(InputError);
  });

  test("can be cancelled between maps", () => {
    const cancel = ({ fraction }) => {
      if (fraction > 0) throw new CancelledError();
    };
    expect(() => fitDipoles(model, asColumns([map, map]), cancel)).toThrow(CancelledError);
  });
});
