import { basename } from "node:path";
import { z } from "zod";
import { InputError } from "../../../common/errors.ts";
import type { Vec3 } from "../../../common/model/recording.ts";
import { fromNoseAlongX, type Layout, metresPerUnit } from "../electrodes/head-frame.ts";
import { findSidecars, inheritedFolders, parseBidsName } from "./names.ts";
import { readSidecarText, readTable } from "./table.ts";

const optionalText = z.string().optional();
const coordinateSystemSchema = z.object({
  EEGCoordinateSystem: optionalText,
  EEGCoordinateUnits: optionalText,
  AnatomicalLandmarkCoordinateSystem: optionalText,
  AnatomicalLandmarkCoordinateUnits: optionalText,
  AnatomicalLandmarkCoordinates: z
    .record(z.string(), z.tuple([z.number(), z.number(), z.number()]))
    .optional()
    .catch(undefined),
});
type CoordinateSystem = z.infer<typeof coordinateSystemSchema>;

/** The systems whose x points to the nose and y to the left. */
const NOSE_ALONG_X = /^(ctf|4dbti|kityokogawa|eeglab(-hj)?|als)$/i;

function readCoordinateSystem(path: string): CoordinateSystem {
  const { text } = readSidecarText(path);
  try {
    return coordinateSystemSchema.parse(JSON.parse(text));
  } catch (error) {
    const cause =
      error instanceof z.ZodError
        ? `${error.issues[0].path.join(".")} ${error.issues[0].message}`
        : (error as Error).message;
    throw new InputError(
      `${basename(path)} cannot be read as a coordinate system in JSON (${cause.trim()}). Correct it.`,
    );
  }
}

function coordinateSystemOf(tablePath: string): CoordinateSystem {
  const name = parseBidsName(tablePath);
  const files = name ? findSidecars(inheritedFolders(tablePath), name, "coordsystem.json") : [];
  const inSameSpace = files.filter(
    (file) => parseBidsName(file)?.entities.get("space") === name?.entities.get("space"),
  );
  return Object.assign(
    {},
    ...(inSameSpace.length > 0 ? inSameSpace : files).reverse().map(readCoordinateSystem),
  ) as CoordinateSystem;
}

/** An electrodes.tsv, with the axes, the unit and the landmarks of the coordsystem.json that belongs to it. */
export function readBidsElectrodes(path: string): Layout {
  const { rows, warnings } = readTable(path, ["name", "x", "y", "z"]);
  const system = coordinateSystemOf(path);
  const { EEGCoordinateSystem: axes = "", AnatomicalLandmarkCoordinateSystem: landmarkAxes = axes } = system;
  const unit = metresPerUnit(system.EEGCoordinateUnits);
  const points = rows.map((row) => ({
    label: row.text("name"),
    position: ["x", "y", "z"].map((column) => row.number(column) ?? NaN) as Vec3,
  }));
  if (landmarkAxes === axes) {
    const landmarkUnit = metresPerUnit(system.AnatomicalLandmarkCoordinateUnits);
    const scale = landmarkUnit && unit ? landmarkUnit / unit : 1;
    for (const [label, position] of Object.entries(system.AnatomicalLandmarkCoordinates ?? {})) {
      if (points.some((point) => point.label === label)) continue;
      points.push({ label, position: position.map((value) => value * scale) as Vec3 });
    }
  }
  if (NOSE_ALONG_X.test(axes)) for (const point of points) point.position = fromNoseAlongX(point.position);
  return { points, metresPerUnit: unit, warnings };
}
