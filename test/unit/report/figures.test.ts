import { crc32, inflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { colourAt } from "../../../common/plot/colour-scales.ts";
import { GRID, scalpLayouts } from "../../../common/plot/scalp-layout.ts";
import { createCitations } from "../../../main/report/citations.ts";
import { scalpMap } from "../../../main/report/figures/head.ts";
import { heatmap } from "../../../main/report/figures/heatmap.ts";
import { lineChart } from "../../../main/report/figures/line-chart.ts";
import { pngUrl } from "../../../main/report/figures/png.ts";
import { linePath } from "../../../main/report/figures/svg.ts";
import { tracesFigure } from "../../../main/report/figures/traces.ts";
import { markup } from "../../../main/report/page/markup.ts";
import { minuteOf } from "../../../main/report/page/wording.ts";
import { methods } from "../../../native-workers/methods/table.ts";

/** The first image in some markup, as rows of colours. */
function decodePng(source) {
  const bytes = Buffer.from(/base64,([^"]*)/.exec(source)[1], "base64");
  const chunks = {};
  for (let at = 8; at < bytes.length; at += 12 + bytes.readUInt32BE(at)) {
    const end = at + 8 + bytes.readUInt32BE(at);
    expect(bytes.readUInt32BE(end)).toBe(crc32(bytes.subarray(at + 4, end)));
    chunks[bytes.toString("latin1", at + 4, at + 8)] = bytes.subarray(at + 8, end);
  }
  const [width, height, data] = [chunks.IHDR.readUInt32BE(0), chunks.IHDR.readUInt32BE(4), inflateSync(chunks.IDAT)];
  const levels = new Uint8Array(width);
  return Array.from({ length: height }, (_, row) =>
    Array.from(levels, (_, column) => {
      levels[column] += data[row * (width + 1) + 1 + column];
      return [...chunks.PLTE.subarray(3 * levels[column], 3 * levels[column] + 3)];
    }),
  );
}

/** The points of each unbroken line in path data. */
function linesOf(data) {
  return data
    .split("M")
    .slice(1)
    .map((part) => {
      const [x, y, , , ...steps] = part.match(/-?(\d*\.)?\d+/g).map(Number);
      const points = [[x, y]];
      while (steps.length) points.push([points.at(-1)[0] + steps.shift(), points.at(-1)[1] + steps.shift()]);
      return points;
    });
}

const pathsOf = (source, kind) =>
  [...String(source).matchAll(new RegExp(`class="${kind}" stroke="[^"]*" d="([^"]*)"`, "g"))].map(([, data]) =>
    linesOf(data),
  );

function placeOfText(source, words) {
  const [, x, y] = new RegExp(`<text x="([^"]*)" y="([^"]*)"[^>]*>${words}<`).exec(source);
  return [Number(x), y - 3];
}

test("values in a template are text, however they are nested, and only a template is markup", () => {
  const lookalike = { toString: () => "<i>" };
  expect(String(markup`<p title="${`"'`}">${["<", [markup`<b>${"&"}</b>`, 0, false, null], lookalike]}</p>`)).toBe(
    `<p title="&#34;&#39;">&#60;<b>&#38;</b>0&#60;i&#62;</p>`,
  );
  expect(String(markup`${"a\u0000b\u202ec\n"}`)).toBe("a\ufffdb\ufffdc\n");
});

test("an image holds the colours of its scale, and white for what is not a number", () => {
  const shares = [
    [0, 0.5, 1],
    [7, NaN, -1],
  ];
  const [blue, zero, red] = [0, 0.5, 1].map((share) => colourAt("signed", share).map(Math.round));
  expect(decodePng(pngUrl("signed", 3, 2, (column, row) => shares[row][column]))).toEqual([
    [blue, zero, red],
    [red, [255, 255, 255], blue],
  ]);
});

test("a dense line keeps its peaks, ends where it should, and breaks at a gap", () => {
  const points = Array.from({ length: 20_000 }, (_, t) => [
    t / 100,
    t === 7001 ? -40 : t === 15_000 ? NaN : 100.37 + Math.sin(t),
  ]);
  const [first, second] = linesOf(linePath(points));
  expect(first.length + second.length).toBeLessThan(810);
  expect(Math.min(...first.map(([, y]) => y))).toBeCloseTo(-40, 6);
  expect(second.at(-1)[0]).toBeGreaterThanOrEqual(199.5);
  expect(second.at(-1)[0]).toBeLessThan(200.01);
});

test.each([
  [false, [0, 200, 400]],
  [true, [0.01, 1, 100]],
])("a chart's points lie at the ticks that name their values (logarithmic: %s)", (isLog, y) => {
  const chart = lineChart({
    label: "",
    width: 300,
    height: 200,
    lines: [{ x: [5, 6, 7], y }],
    x: { title: "" },
    y: { title: "", isLog },
  });
  pathsOf(chart, "line")[0][0].forEach(([across, up], k) => {
    expect(across).toBeCloseTo(placeOfText(chart, 5 + k)[0], 0);
    expect(up).toBeCloseTo(placeOfText(chart, y[k])[1], 0);
  });
});

test.each([[[]], [[NaN, NaN]], [[0, 0]], [[-Infinity, 3]], [[3, 3 + 1e-15]]])("a chart of %j is still drawn", (y) => {
  for (const isLog of [false, true]) {
    const chart = lineChart({
      label: "",
      width: 300,
      height: 100,
      lines: [{ x: [0, 1], y }],
      x: { title: "" },
      y: { title: "", isLog },
    });
    expect(String(chart)).not.toMatch(/NaN|Infinity/);
  }
});

test("a heatmap's first row is at the bottom, beside its name", () => {
  const axis = { title: "", span: ["first", "last"] };
  const map = heatmap({
    label: "",
    width: 200,
    height: 100,
    rows: [[1], [0]],
    x: { title: "", span: [0, 0] },
    y: axis,
    scale: "size",
    range: [0, 1],
    unit: "",
  });
  expect(decodePng(map).at(-1)[0]).toEqual(colourAt("size", 1).map(Math.round));
  expect(placeOfText(map, "first")[1]).toBeGreaterThan(placeOfText(map, "last")[1]);
});

test("a map that is positive at the front right is red at the top right", () => {
  const channels = [
    [1, 1],
    [-1, 1],
    [-1, -1],
    [1, -1],
  ].map((point, k) => ({ name: `E${k}`, type: "eeg", unit: "V", point: point.map((value) => value / 2) }));
  const image = decodePng(
    scalpMap(
      scalpLayouts(
        channels,
        channels.map(({ name }) => name),
      )[0],
      [1, -1, -1, -1],
      { size: 60 },
    ),
  );
  const isRed = (row, column) =>
    image[(row * GRID) / 4][(column * GRID) / 4][0] > image[(row * GRID) / 4][(column * GRID) / 4][2];
  expect([isRed(1, 3), isRed(1, 1), isRed(3, 1), isRed(3, 3)]).toEqual([true, false, false, false]);
});

test.each([
  ["V", 70e-6, 70, "µV", 1],
  ["T/m", 3e-12, 30, "fT/cm", -1],
])("a pulse in %s measures its true size against the scale bar", (unit, size, shownSize, shownUnit, downward) => {
  const after = Float64Array.from({ length: 100 }, (_, t) => (t === 50 ? size : 0) + 5 * size);
  const figure = tracesFigure(
    { onset: 12, samplingRate: 100, rows: [{ name: "A", unit, after }] },
    { width: 600, height: 200 },
  );
  const [[[[, barTop], [, barBottom]]], [trace]] = [pathsOf(figure, "line")[0], pathsOf(figure, "thin")[1]];
  const bar = Number(new RegExp(`>([\\d.]+) ${shownUnit}<`).exec(figure)[1]);
  expect(((trace[50][1] - trace[0][1]) * bar) / (barBottom - barTop) / shownSize).toBeCloseTo(downward, 2);
  expect(trace[50][0]).toBeCloseTo(placeOfText(figure, "12.5")[0], 0);
});

test("every method's citation has a short form", () => {
  const { cite } = createCitations();
  for (const { citation } of methods) expect(cite(citation)).toMatch(/^\p{L}+( and \p{L}+| et al\.)?, \d{4}$/u);
  expect(cite("Cardoso J-F, Souloumiac A (1993). Title.")).toBe("Cardoso and Souloumiac, 1993");
});

test("a time with a zone is given in UTC, and one without as it is", () => {
  expect(["2030-01-01T00:30:00+02:00", "2030-01-01T00:30:59.5"].map(minuteOf)).toEqual([
    "2029-12-31 22:30 UTC",
    "2030-01-01 00:30",
  ]);
});
