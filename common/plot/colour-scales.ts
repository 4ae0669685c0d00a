type Rgb = [number, number, number];

/** "signed" runs from blue through white to red; "size" from white to dark; "phase" ends where it begins. */
export type ColourScale = "signed" | "size" | "phase";

const STOPS: Record<ColourScale, Rgb[]> = {
  signed: [
    [22, 72, 140],
    [84, 152, 204],
    [246, 246, 244],
    [228, 124, 88],
    [150, 22, 36],
  ],
  size: [
    [252, 250, 240],
    [168, 216, 190],
    [66, 160, 190],
    [40, 84, 158],
    [18, 24, 78],
  ],
  phase: [
    [48, 24, 60],
    [84, 124, 190],
    [228, 222, 226],
    [190, 96, 76],
    [48, 24, 60],
  ],
};

/** The colour at `share`, from 0 to 1. */
export function colourAt(scale: ColourScale, share: number): Rgb {
  const stops = STOPS[scale];
  const place = Math.max(0, Math.min(1 - 1e-9, share)) * (stops.length - 1);
  const [below, above] = [stops[Math.floor(place)], stops[Math.floor(place) + 1]];
  const mix = (part: number): number => below[part] + (place % 1) * (above[part] - below[part]);
  return [mix(0), mix(1), mix(2)];
}
