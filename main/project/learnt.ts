// What stages learn can be large, and every step of undo and of the history holds the whole pipeline. So each distinct
// value is stored once, in the table `learnt`, and a stored pipeline holds `{"sha256": ...}` in its place.
import { hash } from "node:crypto";
import { InputError } from "../../common/errors.ts";
import type { LearntEntry, Pipeline } from "../../common/model/pipeline.ts";

/** Values that were read are kept for the next read, up to this length of JSON in all. */
const MOST_CACHED_CHARACTERS = 2 ** 24;

interface Tables {
  readonly name: string;
  all<Row>(sql: string, ...values: unknown[]): Row[];
  run(sql: string, ...values: unknown[]): number;
}

const sumOf = ({ value }: LearntEntry): string => String((value as { sha256?: string } | undefined)?.sha256);

export function mapLearnt(pipeline: Pipeline, change: (entry: LearntEntry, id: string) => LearntEntry): Pipeline {
  if (!pipeline.learnt) return pipeline;
  const entries = Object.entries(pipeline.learnt).map(([id, entry]) => [id, change(entry, id)]);
  return { ...pipeline, learnt: Object.fromEntries(entries) };
}

/** Whether two entries were learnt from the same recording with the same settings, so that either could be applied. */
export function haveSameInput(a: LearntEntry | undefined, b: LearntEntry): boolean {
  return a?.content === b.content && a.choices === b.choices;
}

/** The table `learnt` of one project. An "outline" is a pipeline with sums in place of its learnt values. */
export class LearntValues {
  readonly #tables: Tables;
  readonly #cache = new Map<string, unknown>();
  #cachedCharacters = 0;

  constructor(tables: Tables) {
    this.#tables = tables;
  }

  /** Stores the pipeline's values, and returns its outline. */
  save(pipeline: Pipeline): Pipeline {
    return mapLearnt(pipeline, (entry) => {
      const sha256 = this.#saveText(JSON.stringify(entry.value ?? null));
      return { ...entry, value: { sha256 } };
    });
  }

  /** The whole pipeline of an outline. Its values are shared between callers, who must not change them. */
  fill(outline: Pipeline): Pipeline {
    return mapLearnt(outline, (entry, id) => ({ ...entry, value: this.#valueOf(sumOf(entry), id) }));
  }

  /** Takes from another project the values that one of its outlines names, unless they are here already. */
  copyFrom(other: LearntValues, outline: Pipeline): void {
    for (const [id, entry] of Object.entries(outline.learnt ?? {})) {
      const isHere = this.#tables.all("SELECT 1 FROM learnt WHERE sha256 = ?", sumOf(entry)).length > 0;
      if (!isHere) this.#saveText(other.#textOf(sumOf(entry), id));
    }
  }

  /** Storing a value again also repairs a damaged row. */
  #saveText(text: string): string {
    const sha256 = hash("sha256", text);
    this.#tables.run(
      "INSERT INTO learnt VALUES (?, ?) ON CONFLICT DO UPDATE SET value = excluded.value WHERE value != excluded.value",
      ...[sha256, text],
    );
    return sha256;
  }

  /** SQLite does not notice a changed digit, so the text is checked against its sum. */
  #textOf(sha256: string, stageId: string): string {
    const [row] = this.#tables.all<{ value: string }>("SELECT value FROM learnt WHERE sha256 = ?", sha256);
    if (row && hash("sha256", row.value) === sha256) return row.value;
    throw new InputError(
      `The automatic choices of "${stageId}" in ${this.#tables.name} are ${row ? "damaged" : "missing"}. Open a backup.`,
    );
  }

  #valueOf(sha256: string, stageId: string): unknown {
    if (!this.#cache.has(sha256)) {
      const text = this.#textOf(sha256, stageId);
      this.#cachedCharacters += text.length;
      if (this.#cachedCharacters > MOST_CACHED_CHARACTERS) {
        this.#cache.clear();
        this.#cachedCharacters = text.length;
      }
      this.#cache.set(sha256, JSON.parse(text));
    }
    return this.#cache.get(sha256);
  }
}
