import { describe, expect, test } from "vitest";
import { fromRows, pickRows, rowOf } from "../../../common/math/matrix.ts";
import { withStandardPositions } from "../../../common/model/standard-positions.ts";
import { coilPoints } from "../../../native-workers/head/coils.ts";
import { HEAD_LAYERS, layeredSphereField, layerGain } from "../../../native-workers/head/layered-sphere.ts";
import { createHeadModel } from "../../../native-workers/head/model.ts";
import { sarvasField } from "../../../native-workers/head/sarvas.ts";
import { fitHeadSphere, fitSphere } from "../../../native-workers/head/sphere-fit.ts";
import { cross, distance, inner, minus, norm, plus, times, unit } from "../../../common/math/vec3.ts";
import { mapOf, relativeError } from "../../support/dipoles.ts";
import { cap, CENTRE, coilAt, dome, helmet, modelOf, namesOf, onScalp, RADIUS } from "./arrays.ts";

const SOURCE = [0.03, -0.02, 0.045];
const IN_HEAD = plus(CENTRE, SOURCE);

function sensed(points, source = SOURCE) {
  const field = new Float64Array(3);
  sarvasField([{ row: 0, points }])(source, field);
  return [...field];
}

const fieldAt = (position, normal) => sensed([{ position, normal, weight: 1 }]);

describe("the magnetic field", () => {
  const position = [0.05, 0.02, 0.1];

  test("has the radial part that Biot and Savart give for the dipole alone", () => {
    const normal = unit(position);
    const apart = minus(position, SOURCE);
    const expected = times(cross(apart, normal), 1e-7 / norm(apart) ** 3);
    expect(relativeError(fieldAt(position, normal), expected)).toBeLessThan(1e-12);
  });

  test("has neither divergence nor curl, which with the radial part determines it", () => {
    const axes = [0, 1, 2].map((k) => [0, 1, 2].map((i) => Number(i === k)));
    const slope = (part, along) =>
      minus(...[1e-6, -1e-6].map((step) => fieldAt(plus(position, times(axes[along], step)), axes[part])));
    const size = norm(slope(0, 0));
    expect(norm([0, 1, 2].map((k) => slope(k, k)).reduce(plus))).toBeLessThan(1e-6 * size);
    for (const k of [0, 1, 2]) expect(distance(slope(k, (k + 1) % 3), slope((k + 1) % 3, k))).toBeLessThan(1e-6 * size);
  });

  test("of a radial dipole is zero", () => {
    const field = fieldAt(position, [1, 0, 0]);
    expect(Math.abs(inner(field, unit(SOURCE)))).toBeLessThan(1e-12 * norm(field));
  });

  test("is differentiated in T/m by a planar gradiometer, and differenced in T by an axial one", () => {
    const far = times(position, 6);
    const { ex, ez } = coilAt(0, far, unit(far));
    const slope = times(minus(...[1e-5, -1e-5].map((step) => fieldAt(plus(far, times(ex, step)), ez))), 1 / 2e-5);
    expect(relativeError(sensed(coilPoints(coilAt(3012, far, ez))), slope)).toBeLessThan(0.005);
    const difference = minus(fieldAt(far, ez), fieldAt(plus(far, times(ez, 0.05)), ez));
    expect(relativeError(sensed(coilPoints(coilAt(5001, far, ez))), difference)).toBeLessThan(0.005);
  });
});

describe("the scalp potential", () => {
  const directions = dome(40);

  function potentials(source, layers) {
    const field = new Float64Array(3 * directions.length);
    const electrodes = directions.map((direction, row) => ({ row, offset: times(direction, RADIUS) }));
    layeredSphereField(electrodes, layers)(source, field);
    return field;
  }

  /** The gradient, with respect to the source, of Σ gain(n) (2n + 1) / n |s|^n P_n(cos) / (4π σ R). */
  function series(source, electrode) {
    const [depth, radial] = [norm(source) / RADIUS, unit(source)];
    const x = inner(radial, electrode);
    let [previous, legendre, derivative, sum] = [1, x, 1, [0, 0, 0]];
    for (let n = 1; n < 400; n++) {
      const term = plus(times(radial, n * legendre - x * derivative), times(electrode, derivative));
      sum = plus(sum, times(term, (layerGain(HEAD_LAYERS, n) * (2 * n + 1) * depth ** (n - 1)) / n));
      derivative = (n + 1) * legendre + x * derivative;
      [previous, legendre] = [legendre, ((2 * n + 1) * x * legendre - n * previous) / (n + 1)];
    }
    return times(sum, 1 / (4 * Math.PI * 0.33 * RADIUS ** 2));
  }

  test("of a central dipole in a uniform sphere is three times that in an endless medium", () => {
    const uniform = HEAD_LAYERS.map(({ radius }) => ({ radius, conductivity: 0.33 }));
    const expected = directions.flatMap((direction) => times(direction, 3 / (4 * Math.PI * 0.33 * RADIUS ** 2)));
    expect(relativeError(potentials([0, 0, 0], uniform), expected)).toBeLessThan(1e-3);
  });

  test("is damped by a skull as in the closed form for three layers", () => {
    const [f1, f2, xi] = [0.87, 0.92, 0.0125];
    const layers = [f1, f2, 1].map((radius, k) => ({ radius, conductivity: k === 1 ? xi : 1 }));
    for (const n of [1, 2, 5, 20]) {
      const [p1, p2] = [f1, f2].map((radius) => radius ** (2 * n + 1));
      const d =
        ((n + 1) * xi + n) * ((n * xi) / (n + 1) + 1) +
        (1 - xi) * ((n + 1) * xi + n) * (p1 - p2) -
        (n * (1 - xi) ** 2 * p1) / p2;
      expect(layerGain(layers, n)).toBeCloseTo((xi * (2 * n + 1) ** 2) / (d * (n + 1)), 12);
    }
  });

  test("stays bounded where a narrow head brings an electrode down to the source", () => {
    const size = (eccentricity) => Math.hypot(...potentials(times(directions[7], eccentricity * RADIUS)));
    expect(size(1 / 0.995)).toBeLessThanOrEqual(size(0.97));
  });

  test.each([0.05, 0.5, 0.8, 0.9])("equals the Legendre series within 0.1% at eccentricity %f", (eccentricity) => {
    const source = times(directions[7], eccentricity * RADIUS);
    const expected = directions.flatMap((electrode) => series(source, electrode));
    expect(relativeError(potentials(source), expected)).toBeLessThan(1e-3);
  });
});

describe("the head's sphere", () => {
  test("is exact for points on a sphere, and absent for points in a plane", () => {
    const { centre, radius } = fitSphere(dome(9).map(onScalp));
    expect(distance(centre, CENTRE)).toBeLessThan(1e-12);
    expect(radius).toBeCloseTo(RADIUS, 12);
    expect(fitSphere(dome(9).map(([x, y]) => [x, y, 0.3 * x]))).toBeUndefined();
  });

  test("follows the head shape before the electrodes, without the face and stray points", () => {
    const strays = [
      [0, 0.11, -0.02],
      [0.4, -0.3, 0.5],
    ].map((position) => ({ kind: "shape", position }));
    const channels = cap().channels.map((channel) => ({ ...channel, position: times(channel.position, 1.1) }));
    expect(fitHeadSphere({ channels, headPoints: [...helmet().headPoints, ...strays] }).radius).toBeCloseTo(RADIUS, 9);
    expect(fitHeadSphere({ channels }).radius).toBeCloseTo(1.1 * RADIUS, 9);
  });
});

describe("a head model", () => {
  test("has rows in the order asked for, and zeros for channels that it cannot model", () => {
    const header = cap(20);
    const whole = modelOf(header).leadField(IN_HEAD);
    const names = namesOf(header).reverse();
    header.channels.push({ name: "EOG", type: "eog", position: onScalp([0, 1, 0]) }, { name: "X", type: "eeg" });
    const model = createHeadModel(header, ["EOG", "X", ...names]);
    const field = model.leadField(IN_HEAD);
    expect([...field.data.subarray(0, 6)]).toEqual([0, 0, 0, 0, 0, 0]);
    expect(rowOf(field, 2)).toEqual(rowOf(whole, 19));
    expect(model.notes).toEqual([expect.stringMatching(/without a usable position: X\.$/)]);
  });

  test("moves the coils from the device to the head", () => {
    const moved = helmet();
    const turned = ([x, y, z]) => [y, -x, z];
    for (const { coil } of moved.channels) {
      coil.origin = minus(coil.origin, [0.01, 0.02, 0.03]);
      for (const key of ["origin", "ex", "ey", "ez"]) coil[key] = turned(coil[key]);
    }
    moved.meg.deviceToHead.data.set([0, -1, 0, 0.01, 1, 0, 0, 0.02, 0, 0, 1, 0.03]);
    const [field, expected] = [moved, helmet()].map((header) => modelOf(header).leadField(IN_HEAD).data);
    expect(relativeError(field, expected)).toBeLessThan(1e-12);
  });

  test("needs only the normal of a round coil, as CTF files give it, but all axes of a planar one", () => {
    const header = helmet();
    for (const { coil } of header.channels.slice(0, 2)) Object.assign(coil, { ex: [0, 0, 0], ey: [0, 0, 0] });
    const [field, expected] = [header, helmet()].map((some) => modelOf(some).leadField(IN_HEAD));
    expect(relativeError(rowOf(field, 0), rowOf(expected, 0))).toBeLessThan(1e-3);
    expect(modelOf(header).sensorTypes.slice(0, 3)).toEqual(["mag", undefined, "mag"]);
  });

  test("subtracts the reference sensors at the samples' compensation grade only", () => {
    const header = helmet();
    const names = namesOf(header);
    const plain = modelOf(header).leadField(IN_HEAD);
    header.channels.push({ name: "R", type: "ref_meg", coil: header.channels[2].coil });
    header.meg.compensations = [{ grade: 3, channels: ["M0"], references: ["R"], weights: fromRows([[0.25]]) }];
    const firstRow = () => rowOf(createHeadModel(header, names).leadField(IN_HEAD), 0);
    expect(firstRow()).toEqual(rowOf(plain, 0));
    header.meg.compensationGrade = 3;
    expect(relativeError(firstRow(), minus(rowOf(plain, 0), times(rowOf(plain, 2), 0.25)))).toBeLessThan(1e-12);
    header.channels.pop();
    expect(createHeadModel(header, names).notes).toEqual([expect.stringMatching(/grade 3.*missing/)]);
  });

  test("applies the applied projectors over all their channels, whichever are asked for", () => {
    const header = cap(20);
    const plain = mapOf(modelOf(header).leadField(IN_HEAD), [1, 2, 3]);
    const mean = plain.reduce((sum, value) => sum + value) / 20;
    const projector = { name: "average", channels: namesOf(header), vectors: fromRows([Array(20).fill(1)]) };
    const half = (applied) => {
      const model = createHeadModel({ ...header, projectors: [{ ...projector, applied }] }, namesOf(cap(10)));
      return mapOf(model.leadField(IN_HEAD), [1, 2, 3]);
    };
    const expected = plain.slice(0, 10);
    const referenced = expected.map((value) => value - mean);
    expect(half(false)).toEqual(expected);
    expect(relativeError(half(true), referenced)).toBeLessThan(1e-12);
  });

  test("centres an unmeasured head in the helmet, and says so", () => {
    const { channels } = helmet();
    const model = modelOf({ channels });
    const [field, expected] = [model, modelOf(helmet())].map((some) =>
      some.leadField(plus(some.sphere.centre, SOURCE)),
    );
    expect(model.notes).toEqual([expect.stringMatching(/No usable head shape/), expect.stringMatching(/not measured/)]);
    expect(relativeError(field.data, expected.data)).toBeLessThan(1e-9);
  });

  test("takes the sphere for MEG from a cap of electrodes, but not from a handful", () => {
    const centreWith = (count) => modelOf({ channels: [...helmet().channels, ...cap(count).channels] }).sphere.centre;
    expect(distance(centreWith(19), CENTRE)).toBeLessThan(1e-9);
    expect(centreWith(8)).toEqual([0, 0, 0.04]);
  });

  test("keeps standard electrodes in their directions on a digitised head, and says that they are standard", () => {
    const names = "Fp1 Fp2 F3 F4 C3 C4 O1 O2 Cz".split(" ");
    const channels = withStandardPositions(names.map((name) => ({ name, type: "eeg" })));
    const model = modelOf({ channels, headPoints: helmet().headPoints });
    const [x, y, z] = pickRows(model.leadField(CENTRE), [8]).data;
    expect(Math.hypot(x, y)).toBeLessThan(1e-9 * z);
    expect(model.notes).toEqual([expect.stringMatching(/standard positions/)]);
  });

  test("keeps the brain clear of the coils, and refuses coils deep in the head", () => {
    const raised = (metres) => {
      const header = helmet();
      header.meg.deviceToHead.data[11] = -metres;
      return modelOf(header);
    };
    expect(raised(0.04).brainRadius).toBeLessThan(0.075);
    expect(raised(0.04).notes).toEqual([expect.stringMatching(/kept within 7\d mm/)]);
    expect(raised(0.1).missing).toMatch(/inside the head/);
  });

  test("is missing, with the reason and the remedy, where positions are absent, few or of the wrong size", () => {
    const changed = (header, change) => modelOf({ channels: header.channels.map((c) => ({ ...c, ...change(c) })) });
    expect(changed(cap(), () => ({ position: undefined })).missing).toMatch(
      /none of the 64.*--electrodes FILE.*"Electrode positions"/,
    );
    expect(changed(cap(), ({ position }) => ({ position: times(position, 1000) })).missing).toMatch(/their unit/);
    expect(changed(helmet(), ({ coil }) => ({ coil: { ...coil, type: 1234 } })).missing).toMatch(/type 1234/);
    expect(modelOf(cap(4)).missing).toMatch(/at least 8.*there are 4/);
  });
});
