import { headOutline } from "../../common/plot/plot-geometry.ts";

export type Context = CanvasRenderingContext2D;
/** Sizes are in CSS pixels. */
export type Draw = (context: Context, width: number, height: number) => void;

/** A line through `count` points, broken where y is not a number. */
export function strokeLine(
  context: Context,
  colour: string,
  count: number,
  x: (index: number) => number,
  y: (index: number) => number,
): void {
  context.strokeStyle = colour;
  context.beginPath();
  let isDown = false;
  for (let index = 0; index < count; index++) {
    const level = y(index);
    if (!Number.isFinite(level)) isDown = false;
    else if (isDown) context.lineTo(x(index), level);
    else {
      context.moveTo(x(index), level);
      isDown = true;
    }
  }
  context.stroke();
}

export function strokeSegment(context: Context, colour: string, x1: number, y1: number, x2: number, y2: number): void {
  strokeLine(
    context,
    colour,
    2,
    (end) => (end ? x2 : x1),
    (end) => (end ? y2 : y1),
  );
}

export function writeText(
  context: Context,
  colour: string,
  text: string,
  x: number,
  y: number,
  align: CanvasTextAlign = "left",
): void {
  context.fillStyle = colour;
  context.textAlign = align;
  context.fillText(text, x, y);
}

export function fillBox(
  context: Context,
  colour: string,
  alpha: number,
  x: number,
  y: number,
  width: number,
  height: number,
): void {
  context.globalAlpha = alpha;
  context.fillStyle = colour;
  context.fillRect(x, y, width, height);
  context.globalAlpha = 1;
}

/** A head from above, nose up. */
export function strokeHead(context: Context, colour: string, x: number, y: number, radius: number): void {
  context.strokeStyle = colour;
  context.stroke(new Path2D(headOutline(x, y, radius)));
}
