export type Context = CanvasRenderingContext2D;
/** Sizes are in CSS pixels. */
export type Draw = (context: Context, width: number, height: number) => void;

/** The least of 1, 2, 5, 10, 20 … (and their tenths) that is not below `value`. */
export function roundUp(value: number, series = [1, 2, 5, 10]): number {
  const decade = 10 ** Math.floor(Math.log10(value));
  return Number((decade * series.find((step) => step * decade >= value * (1 - 1e-9))!).toPrecision(3));
}

/** At most about `most` round values from `low` to `high`. */
export function ticksBetween(low: number, high: number, most: number): number[] {
  if (!(high > low)) return [low];
  const step = roundUp((high - low) / Math.max(1, most));
  const first = Math.ceil(low / step - 1e-6);
  return Array.from({ length: Math.floor(high / step + 1e-6) - first + 1 }, (_, index) => (first + index) * step);
}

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
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.moveTo(x - 0.14 * radius, y - 0.99 * radius);
  context.lineTo(x, y - 1.13 * radius);
  context.lineTo(x + 0.14 * radius, y - 0.99 * radius);
  for (const side of [-1, 1]) {
    context.moveTo(x + side * 0.99 * radius, y - 0.15 * radius);
    context.quadraticCurveTo(x + side * 1.16 * radius, y, x + side * 0.99 * radius, y + 0.15 * radius);
  }
  context.stroke();
}
