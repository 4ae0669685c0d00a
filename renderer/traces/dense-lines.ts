import type { Context } from "../plots/drawing.ts";

/** y = offset + gain x value, in CSS pixels. The colour is #rrggbb. */
export interface DenseLine {
  values: Float32Array;
  offset: number;
  gain: number;
  colour: string;
}

let image: ImageData | undefined;

/** The least and greatest y that a line takes in each column of pixels. */
function findSpans(
  xs: Float64Array,
  { values, offset, gain }: DenseLine,
  ratio: number,
  tops: Float32Array,
  bottoms: Float32Array,
): void {
  tops.fill(Infinity);
  bottoms.fill(-Infinity);
  let last = NaN;
  for (let point = 0; point < xs.length; point++) {
    const y = ratio * (offset + gain * values[point]);
    const to = Math.floor(xs[point]);
    if (y === y && last === last) {
      const slope = (y - last) / (xs[point] - xs[point - 1]);
      for (let column = Math.floor(xs[point - 1]), entry = last; column <= to; column++) {
        const exit = column === to ? y : last + slope * (column + 1 - xs[point - 1]);
        if (column >= 0 && column < tops.length) {
          const high = entry < exit ? entry : exit;
          const low = entry < exit ? exit : entry;
          if (high < tops[column]) tops[column] = high;
          if (low > bottoms[column]) bottoms[column] = low;
        }
        entry = exit;
      }
    }
    last = y;
  }
}

/** Paints each column's span, at least a pixel high, with the pixels at its ends as opaque as they are covered. */
function paintSpans(
  pixels: Uint32Array,
  width: number,
  height: number,
  tops: Float32Array,
  bottoms: Float32Array,
  colour: string,
): void {
  const rgb = parseInt(colour.slice(1), 16);
  const bgr = ((rgb & 0xff) << 16) | (rgb & 0xff00) | (rgb >> 16);
  for (let column = 0; column < width; column++) {
    const growth = Math.max(0, 1.2 - (bottoms[column] - tops[column])) / 2;
    const top = Math.max(0, tops[column] - growth);
    const bottom = Math.min(height, bottoms[column] + growth);
    if (!(top < bottom)) continue;
    for (let row = top | 0, at = row * width + column; row < bottom; row++, at += width) {
      const alpha = (255 * ((bottom < row + 1 ? bottom : row + 1) - (top > row ? top : row))) | 0;
      if (alpha > 127 || alpha >= pixels[at] >>> 24) pixels[at] = (alpha << 24) | bgr;
    }
  }
}

/**
 * Fills an empty canvas, down to `bottom`, with lines that have a point or more to each column of pixels. Setting the
 * pixels is several times faster than stroking paths of so many points.
 */
export function paintDenseLines(context: Context, xs: Float64Array, lines: DenseLine[], bottom: number): void {
  const { width } = context.canvas;
  const { a: xRatio, d: yRatio } = context.getTransform();
  const height = Math.max(1, Math.floor(bottom * yRatio));
  if (image?.width !== width || image.height !== height) image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer).fill(0);
  const [tops, bottoms] = [new Float32Array(width), new Float32Array(width)];
  const columns = xs.map((x) => x * xRatio);
  for (const line of lines) {
    findSpans(columns, line, yRatio, tops, bottoms);
    paintSpans(pixels, width, height, tops, bottoms, line.colour);
  }
  context.putImageData(image, 0, 0);
}
