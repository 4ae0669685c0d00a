import { readFile } from "node:fs/promises";
import { extname, join, resolve, sep } from "node:path";

const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".svg": "image/svg+xml",
};

/** A file of the built page, by the path of its URL. Nothing outside the folder is found. */
export async function readPageFile(
  folder: string,
  urlPath: string,
): Promise<{ type: string; bytes: Buffer<ArrayBuffer> } | undefined> {
  try {
    const root = resolve(folder);
    const path = join(root, urlPath === "/" ? "index.html" : decodeURIComponent(urlPath));
    const type = TYPES[extname(path)];
    return type && path.startsWith(root + sep) ? { type, bytes: await readFile(path) } : undefined;
  } catch {
    return undefined;
  }
}

/** The built page lies beside the folder of the bundles. */
export function pageFolder(): string {
  return join(import.meta.dirname, "..", "renderer");
}
