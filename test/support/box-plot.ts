import { quantile } from "../../common/math/statistics.ts";

const [LABELS, PANEL, GAP, ROW, TOP, BOTTOM] = [190, 290, 30, 24, 36, 50];

/** Quartiles, whiskers to the last values within 1.5 boxes, and dots beyond. */
function boxOf(values, x, y) {
  const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => quantile(values, share));
  const isNear = (value) => Math.abs(value - (low + high) / 2) <= 2 * (high - low);
  const near = values.filter(isNear);
  return [
    `<path d="M${x(Math.min(...near))} ${y}H${x(Math.max(...near))}" stroke="#333"/>`,
    `<rect x="${x(low)}" y="${y - 7}" width="${(x(high) - x(low)).toFixed(1)}" height="14" fill="#a6cee3" stroke="#333"/>`,
    `<path d="M${x(middle)} ${y - 7}v14" stroke="#000" stroke-width="2"/>`,
    ...values
      .filter((value) => !isNear(value))
      .map((value) => `<circle cx="${x(value)}" cy="${y}" r="2" fill="none" stroke="#555"/>`),
  ];
}

/**
 * An SVG of panels side by side, with one box for each of the `names` in each, on a logarithmic axis over `ticks`.
 * A panel is `{ title, samples }`. Values beyond the axis are drawn at its end.
 */
export function boxPlot({ names, panels, axis, ticks, threshold }) {
  const bottom = TOP + names.length * ROW;
  const [width, height] = [LABELS + panels.length * (PANEL + GAP), bottom + BOTTOM];
  const y = (row) => TOP + (row + 0.5) * ROW;
  const text = (x, at, anchor, words, more = "") =>
    `<text x="${x}" y="${at}" text-anchor="${anchor}"${more}>${words}</text>`;
  const parts = panels.flatMap(({ title, samples }, k) => {
    const left = LABELS + k * (PANEL + GAP);
    const share = (value) => Math.log(value / ticks[0]) / Math.log(ticks.at(-1) / ticks[0]);
    const x = (value) => +(left + PANEL * Math.max(0, Math.min(1, share(value)))).toFixed(1);
    return [
      text(left + PANEL / 2, TOP - 12, "middle", title, ' font-weight="bold"'),
      ...ticks.flatMap((tick) => [
        `<path d="M${x(tick)} ${TOP}V${bottom}" stroke="#ddd"/>`,
        text(x(tick), bottom + 16, "middle", tick),
      ]),
      `<path d="M${x(threshold)} ${TOP}V${bottom}" stroke="#d55e00" stroke-dasharray="4 3"/>`,
      text(x(threshold), bottom + 16, "middle", threshold, ' fill="#b04d00"'),
      text(left + PANEL / 2, bottom + 38, "middle", axis),
      ...samples.flatMap((values, row) => boxOf(values, x, y(row))),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...names.map((name, row) => text(LABELS - 10, y(row) + 4, "end", name)),
    ...parts,
    "</svg>\n",
  ].join("\n");
}
