import { basename, extname } from "node:path";
import { InputError } from "../../../common/errors.ts";
import type { Vec3 } from "../../../common/model/recording.ts";
import { readBidsElectrodes } from "../bids/coordinates.ts";
import { readSidecarText, readTable } from "../bids/table.ts";
import { parseDecimal } from "../samples/decimal.ts";
import { checkLimit } from "../../io/limits.ts";
import { findAll, readXmlFile, textAt } from "../../io/xml.ts";
import { fromNoseAlongX, fromPolar, isPlaced, type LabelledPoint, type Layout, metresPerUnit } from "./head-frame.ts";

/** A digitised head shape may be listed among the electrodes. */
const HEAD_SHAPE = /^headshape$/i;

const coordinate = (text: string): number | undefined => {
  const value = parseDecimal(text);
  return Number.isNaN(value) && !/^(nan|n\/a)$/i.test(text) ? undefined : value;
};

function wordsOf(line: string): string[] {
  const words = line
    .replaceAll('"', "")
    .split(/[\s;]+/)
    .filter(Boolean);
  // Commas part the cells only where nothing else does; otherwise they are decimal commas.
  const isCsv = words.length < 3 || words.some((word) => word.endsWith(","));
  return isCsv
    ? line
        .replaceAll('"', "")
        .split(/[\s;,]+/)
        .filter(Boolean)
    : words;
}

/** One point a line. Titles may stand above the first point, and comments anywhere. */
function readLines(path: string, expected: string, toPoint: (words: string[]) => LabelledPoint | undefined): Layout {
  const { text, warnings } = readSidecarText(path);
  const points: LabelledPoint[] = [];
  text.split("\n").forEach((line, at) => {
    const words = wordsOf(line);
    if (words.length === 0 || /^(#|%|\/\/)/.test(words[0])) return;
    const point = toPoint(words);
    if (point) points.push(point);
    else if (points.length > 0 || words.filter((word) => coordinate(word) !== undefined).length > 1) {
      throw new InputError(
        `Line ${at + 1} of ${basename(path)} should hold ${expected}, but reads "${line.trim().slice(0, 60)}". Correct that line.`,
      );
    }
  });
  return { points, warnings };
}

/** A label, which may be empty or have blanks, and then x, y and z. */
function cartesianPoint(words: string[]): LabelledPoint | undefined {
  const position = words.slice(-3).map(coordinate);
  if (position.length < 3 || position.includes(undefined)) return undefined;
  return { label: words.slice(0, -3).join(" "), position: position as Vec3 };
}

function readLocs(path: string): Layout {
  return readLines(path, "a number, an angle, a radius and a name", (words) => {
    const [index, theta, radius] = words.slice(0, 3).map(coordinate);
    if (words.length < 4 || index === undefined || theta === undefined || radius === undefined) return undefined;
    return { label: words.slice(3).join(" ").replace(/\.+$/, ""), position: fromPolar(theta, radius) };
  });
}

function readSfp(path: string): Layout {
  return readLines(path, "a name and x, y and z", (words) => (words.length > 3 ? cartesianPoint(words) : undefined));
}

function readCed(path: string): Layout {
  const { rows, warnings } = readTable(path, ["labels"]);
  const cartesian = rows.map((row) => ({
    label: row.text("labels"),
    position: fromNoseAlongX(["x", "y", "z"].map((column) => row.number(column) ?? NaN) as Vec3),
  }));
  if (cartesian.some(isPlaced)) return { points: cartesian, warnings };
  const points = rows.map((row) => ({
    label: row.text("labels"),
    position: fromPolar(row.number("theta") ?? NaN, row.number("radius") ?? NaN),
  }));
  return { points, warnings };
}

/** ASA: keywords, a block of positions (bare, or each after "name :"), and a block of labels. */
function readElc(path: string): Layout {
  const { text, warnings } = readSidecarText(path);
  const name = basename(path);
  const lines = text
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line && !line.startsWith("#"));
  const setting = (keyword: string): string | undefined =>
    lines.map((line) => new RegExp(`^${keyword}[\\s=]+(\\S+)`, "i").exec(line)?.[1]).find(Boolean);
  function block(keyword: string): string[] {
    const start = lines.findIndex((line) => line.toLowerCase() === keyword);
    const rest = start < 0 ? [] : lines.slice(start + 1);
    const end = rest.findIndex((line) =>
      /^(labels$|positions|number|unit|polygons|typepolygons|headshapepoints)/i.test(line),
    );
    return end < 0 ? rest : rest.slice(0, end);
  }
  const points = block("positions").map((line) => {
    const point = cartesianPoint(wordsOf(line.replace(":", " ")));
    if (point) return point;
    throw new InputError(
      `${name} has "${line.slice(0, 60)}" among its positions, where x, y and z belong. Correct that line.`,
    );
  });
  const claimed = Number(setting("NumberPositions") ?? points.length);
  const labelLines = block("labels");
  const listed =
    labelLines.length === points.length
      ? labelLines
      : labelLines.flatMap((line) => line.split(line.includes("\t") ? /\t+/ : /\s+/));
  const labels = points.every(({ label }) => label) ? points.map(({ label }) => label) : listed;
  if (claimed !== points.length || labels.length !== points.length) {
    throw new InputError(
      `${name} claims ${claimed} electrodes, and has ${points.length} positions and ${labels.length} labels. Copy or export it again.`,
    );
  }
  return {
    points: points.map(({ position }, at) => ({ label: labels[at].trim(), position })),
    metresPerUnit: metresPerUnit(setting("UnitPosition")),
    warnings,
  };
}

/** BrainVision: theta from the vertex, phi from the right ear, and a radius in mm that is 1 for an ideal sphere. */
function readBvef(path: string): Layout {
  const points = findAll(readXmlFile(path), "Electrode").map((electrode) => {
    const label = textAt(electrode, "Name");
    const [theta, phi, radius] = ["Theta", "Phi", "Radius"].map((field) => {
      const value = coordinate(textAt(electrode, field) || "nan");
      if (value !== undefined) return value;
      throw new InputError(`The ${field} of ${label} in ${basename(path)} is not a number. Correct it.`);
    });
    return { label, position: fromPolar(90 - phi, theta / 180).map((value) => value * radius) as Vec3 };
  });
  return { points, warnings: [] };
}

const READERS = new Map(
  Object.entries({
    ".locs": readLocs,
    ".loc": readLocs,
    ".ced": readCed,
    ".elc": readElc,
    ".sfp": readSfp,
    ".bvef": readBvef,
    ".tsv": readBidsElectrodes,
  }),
);

/** Lower case with the dot, for file dialogs. */
export const ELECTRODE_EXTENSIONS = [...READERS.keys()];

export function readElectrodeFile(path: string): Layout {
  const read = READERS.get(extname(path).toLowerCase());
  if (!read) {
    throw new InputError(
      `${basename(path)} is not a kind of electrode file that Unweave reads. Use one of ${ELECTRODE_EXTENSIONS.join(", ")}.`,
    );
  }
  const layout = read(path);
  const points = layout.points.filter(({ label }) => label && !HEAD_SHAPE.test(label));
  checkLimit("channels", points.length, basename(path));
  return { ...layout, points };
}
