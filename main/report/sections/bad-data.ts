import { counted, percent, short, TYPE_NAMES } from "../../../common/text/format.ts";
import type { BadSpan } from "../../../common/api/views.ts";
import type { Findings } from "../findings.ts";
import { type Content, markup } from "../page/markup.ts";
import { lead, paragraph, section, table } from "../page/page.ts";
import { badSeconds } from "../../../native-workers/stages/bad-data/spans-stage.ts";

const MOST_ROWS = 100;
const ORIGINS: Record<BadSpan["origin"], string> = { file: "The file", user: "A person", automatic: "Unweave" };

export function badDataSection({ prepared, privacy, pipeline }: Findings): Content {
  const {
    badReasons,
    badSpans,
    recording: { header },
  } = prepared;
  const channels = header.channels.filter(({ name }) => badReasons.has(name));
  const seconds = badSeconds(prepared.recording.header, prepared.badSpans);
  return section(
    "Bad channels and spans",
    channels.length === 0 && paragraph("No channel is marked bad."),
    table(
      [
        { title: "Channel", cell: ({ name }) => name },
        { title: "Type", cell: ({ type }) => TYPE_NAMES[type] },
        { title: "Why it is bad", cell: ({ name }) => badReasons.get(name) },
        {
          title: "In the cleaned data",
          cell: ({ type }) =>
            type === "eeg" && pipeline.prepare.interpolate ? "interpolated" : "marked, and not cleaned",
        },
      ],
      channels,
    ),
    badSpans.length === 0
      ? paragraph("No span is marked bad.")
      : lead(
          `${counted(badSpans.length, "bad span")}: ${short(seconds)} s, or ${percent((seconds * header.samplingRate) / header.sampleCount)} of the data. The cleaned recording keeps and marks them.`,
        ),
    table(
      [
        { title: "From (s)", cell: ({ onset }) => onset.toFixed(2), isNumber: true },
        { title: "To (s)", cell: ({ onset, duration }) => (onset + duration).toFixed(2), isNumber: true },
        { title: "Marked by", cell: ({ origin }) => ORIGINS[origin] },
        { title: "Why", cell: ({ origin, reason }) => (origin === "automatic" ? reason : privacy.freeText(reason)) },
      ],
      badSpans.toSorted((a, b) => a.onset - b.onset),
      MOST_ROWS,
    ),
  );
}

export function notesSection({ pipeline: { notes }, privacy }: Findings): Content {
  if (notes.length === 0) return false;
  if (!privacy.identifies)
    return section(
      "Notes on the recording",
      paragraph(`Withheld, since free text may name the patient: ${counted(notes.length, "note")}.`),
    );
  return section(
    "Notes on the recording",
    table(
      [
        { title: "Time (s)", cell: ({ onset }) => onset.toFixed(2), isNumber: true },
        { title: "Note", cell: ({ text }) => markup`<span class="quoted">${text}</span>` },
      ],
      notes.toSorted((a, b) => a.onset - b.onset),
    ),
  );
}
