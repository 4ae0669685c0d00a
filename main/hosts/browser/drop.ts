import { join } from "node:path";
import { UsageError } from "../../../common/errors.ts";
import { homeFolder } from "../../api/settings.ts";
import { writeStaged } from "../../io/staged-output.ts";

/**
 * A browser does not tell a page where a dropped file lies, so the page sends a copy. The files of one drop share a
 * folder, in which companions find each other. Returns the path of the copy.
 */
export async function receiveDrop(
  home: string,
  query: URLSearchParams,
  body: AsyncIterable<Uint8Array>,
): Promise<string> {
  const names = [query.get("drop") ?? "", ...(query.get("path") ?? "").split("/")];
  if (names.some((name) => /^\.*$|[\\/:\0]/.test(name)))
    throw new UsageError("A dropped file has a name that cannot be used. Open it with the Open button.");
  const path = join(homeFolder(home, "dropped", ...names.slice(0, -1)), names.at(-1)!);
  await writeStaged(path, { force: false }, async (output) => {
    const file = output.create(path);
    for await (const chunk of body) file.write(chunk);
  });
  return path;
}
