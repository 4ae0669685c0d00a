import { InputError } from "../../../common/errors.ts";
import type { FoundRecording, FoundRecordings } from "../../../common/model/study.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { findRecordings } from "../discovery/find.ts";

/** Labels without their prefix, by entity. An entity that is left out keeps all its recordings. */
export type LabelFilters = Partial<Record<"sub" | "ses" | "task", string[]>>;

/** The recordings that have the wanted labels. `onFound` hears of all that the search found and left out. */
export function chooseRecordings(
  raw: string,
  filters: LabelFilters,
  onFound: (found: FoundRecordings) => void,
): FoundRecording[] {
  const found = findRecordings(raw, { people: filters.sub?.map((label) => `sub-${label}`) });
  onFound(found);
  let chosen = found.recordings;
  for (const entity of ["sub", "ses", "task"] as const) {
    const wanted = filters[entity];
    if (!wanted) continue;
    const labelOf = ({ entities, name }: FoundRecording): string =>
      entity === "sub" ? name.split("/")[0].slice(4) : entities[entity];
    const present = new Set(chosen.map(labelOf));
    const missing = wanted.filter((label) => !present.has(label));
    // One participant may lack a session or a task, but a participant who is named must be there.
    if (missing.length > (entity === "sub" ? 0 : wanted.length - 1)) {
      const all = entity === "sub" ? findRecordings(raw).recordings : chosen;
      const known = [...new Set(all.map(labelOf))].flatMap((label) => (label ? [`${entity}-${label}`] : []));
      throw new InputError(
        `${raw} has no EEG or MEG recording of ${nameList(missing.map((label) => `${entity}-${label}`))}. ${known.length ? `Choose from ${nameList(known)}.` : "Leave out the filter."}`,
      );
    }
    chosen = chosen.filter((recording) => wanted.includes(labelOf(recording)));
  }
  if (chosen.length === 0)
    throw new InputError(
      `${raw} has no EEG or MEG recording. They are expected as sub-LABEL/eeg/sub-LABEL_task-NAME_eeg.edf.`,
    );
  return chosen;
}
