import { writeFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { openPromise } from "yauzl";
import { ZipFile } from "yazl";

/** Every entry of a ZIP file, inflated, by name. */
export async function readZip(path) {
  const zip = await openPromise(path);
  const entries = {};
  for await (const entry of zip.eachEntry())
    entries[entry.fileName] = await buffer(await zip.openReadStreamPromise(entry));
  return entries;
}

/** `patch` may change the bytes, to give what no library would write. */
export async function writeZip(path, entries, { patch = (bytes) => bytes, ...options } = {}) {
  const zip = new ZipFile();
  for (const [name, bytes] of Object.entries(entries)) zip.addBuffer(Buffer.from(bytes), name, options);
  zip.end(options);
  writeFileSync(path, patch(await buffer(zip.outputStream)));
  return path;
}
