import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { withFileErrors } from "../../io/file-errors.ts";
import { readXmlFile, type XmlElement } from "../../io/xml.ts";

/** The files of an .mff folder, by their names in any letter case. */
export interface MffFolder {
  name: string;
  /** Lower case, sorted. */
  entries: string[];
  /** The paths that were handed out or read. */
  used: string[];
  pathOf(entry: string): string | undefined;
  xml(entry: string): XmlElement | undefined;
}

export function openFolder(path: string): MffFolder {
  const names = withFileErrors("read", path, () => readdirSync(path));
  const paths = new Map(names.map((name) => [name.toLowerCase(), join(path, name)]));
  const used: string[] = [];

  function pathOf(entry: string): string | undefined {
    const found = paths.get(entry.toLowerCase());
    if (found && !used.includes(found)) used.push(found);
    return found;
  }

  function xml(entry: string): XmlElement | undefined {
    const found = pathOf(entry);
    return found ? readXmlFile(found) : undefined;
  }

  return { name: basename(path), entries: [...paths.keys()].sort(), used, pathOf, xml };
}
