import { colourAt, type ColourScale } from "../../common/plot/colour-scales.ts";

/** An image of `columns` x `rows` shares, top row first. What is not a number stays clear. */
export function colourImage(
  scale: ColourScale,
  columns: number,
  rows: number,
  share: (column: number, row: number) => number,
): OffscreenCanvas {
  const image = new ImageData(columns, rows);
  for (let cell = 0; cell < columns * rows; cell++) {
    const value = share(cell % columns, Math.floor(cell / columns));
    if (Number.isNaN(value)) continue;
    image.data.set(colourAt(scale, value), 4 * cell);
    image.data[4 * cell + 3] = 255;
  }
  const canvas = new OffscreenCanvas(columns, rows);
  canvas.getContext("2d")!.putImageData(image, 0, 0);
  return canvas;
}
