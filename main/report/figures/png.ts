import { crc32, deflateSync } from "node:zlib";
import { colourAt, type ColourScale } from "../../../common/plot/colour-scales.ts";

/** Odd, so that zero has a colour of its own in a signed scale. One more entry of the palette is white. */
const LEVELS = 63;
const SIGNATURE = Buffer.from("89504e470d0a1a0a", "hex");

function chunk(type: string, data: Uint8Array): Buffer {
  const bytes = Buffer.alloc(data.length + 12);
  bytes.writeUInt32BE(data.length);
  bytes.write(type, 4, "latin1");
  bytes.set(data, 8);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), data.length + 8);
  return bytes;
}

/** The data URL of an image of `columns` x `rows` shares from 0 to 1, top row first. What is not a number is white. */
export function pngUrl(
  scale: ColourScale,
  columns: number,
  rows: number,
  share: (column: number, row: number) => number,
): string {
  const header = Buffer.alloc(13);
  header.writeUInt32BE(columns);
  header.writeUInt32BE(rows, 4);
  // 8 bits a pixel, which index a palette.
  header.set([8, 3], 8);
  const colours = Array.from({ length: LEVELS }, (_, level) => colourAt(scale, level / (LEVELS - 1)));
  const palette = Uint8Array.from([...colours.flat(), 255, 255, 255], Math.round);
  // Each row begins with its filter. Filter 2 stores the difference from the row above, which is small in a smooth map.
  const pixels = new Uint8Array(rows * (columns + 1)).fill(2);
  const above = new Uint8Array(columns);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const value = share(column, row);
      const level = Number.isNaN(value) ? LEVELS : Math.round(Math.max(0, Math.min(1, value)) * (LEVELS - 1));
      pixels[row * (columns + 1) + column + 1] = level - above[column];
      above[column] = level;
    }
  }
  const file = Buffer.concat([
    SIGNATURE,
    chunk("IHDR", header),
    chunk("PLTE", palette),
    chunk("IDAT", deflateSync(pixels)),
    chunk("IEND", new Uint8Array()),
  ]);
  return `data:image/png;base64,${file.toString("base64")}`;
}
