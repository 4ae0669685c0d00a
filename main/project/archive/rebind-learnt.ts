// Automatic choices are bound to a hash of the recording. Its anonymised copy has another hash if FIF cannot hold
// something of it exactly, and the rules would then run again.
import { InputError } from "../../../common/errors.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import { contentKey, sourceKey } from "../../pipeline/keys.ts";
import { openSource } from "../../pipeline/source.ts";
import { mapLearnt } from "../learnt.ts";

interface Source {
  path: string;
  pipeline: Pipeline;
}

async function contentOf({ path, pipeline }: Source): Promise<string> {
  const source = await openSource(path, pipeline);
  try {
    return contentKey(source);
  } finally {
    source.close();
  }
}

/** From the content of a recording under each of these pipelines to that of its copy. Joined runs make them differ. */
export async function contentsOfCopy(
  path: string,
  pipelines: Pipeline[],
  copyOf: (pipeline: Pipeline) => Source,
): Promise<Map<string, string>> {
  const contents = new Map<string, string>();
  const bySource = new Map(pipelines.filter(({ learnt }) => learnt).map((each) => [sourceKey(path, each), each]));
  for (const pipeline of bySource.values()) {
    try {
      contents.set(await contentOf({ path, pipeline }), await contentOf(copyOf(pipeline)));
    } catch (error) {
      // A run that only an earlier step joined may be gone, and then that step cannot be repeated anyway.
      if (!(error instanceof InputError)) throw error;
    }
  }
  return contents;
}

/** An entry of any other content is bound to nothing, so that no hash of the original files stays behind. */
export function rebindLearnt(pipeline: Pipeline, contents: Map<string, string>): Pipeline {
  // Labels are bound to a decomposition, whose fingerprint stays the same.
  return mapLearnt(pipeline, (entry, id) =>
    id === "labels" ? entry : { ...entry, content: contents.get(entry.content) ?? "" },
  );
}
