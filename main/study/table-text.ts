import { LABELS } from "../../common/model/labels.ts";
import { CHANNEL_TYPES } from "../../common/model/recording.ts";
import { type Cell, tsvOf, withByteOrderMark } from "../../common/text/spreadsheet.ts";
import { studyFlags, type StudyRow } from "../../common/model/study.ts";
import { checkResult, STUDY_KINDS } from "../../common/model/study-cleaning.ts";
import type { RemovalSummary } from "../../common/model/removals.ts";

export function studyTsv(rows: StudyRow[]): string {
  const flags = studyFlags(rows);
  const types = CHANNEL_TYPES.filter((type) => rows.some(({ varianceRemoved }) => type in varianceRemoved));
  const fixed = (value: number | null | undefined, decimals: number): Cell => value && +value.toFixed(decimals);
  type Column = [heading: string, cell: (row: StudyRow, index: number) => Cell];
  const columns: Column[] = [
    ["recording", (row) => row.name],
    ["participant_id", (row) => row.person],
    ["state", (row) => row.state],
    ["duration_s", (row) => fixed(row.seconds, 3)],
    ["channels", (row) => row.channelCount],
    ["bad_channels", (row) => row.badChannels?.length],
    ["bad_channel_names", (row) => row.badChannels?.join(", ")],
    ["trials", (row) => row.trials?.total],
    ["trials_kept", (row) => row.trials?.kept],
    ["method", (row) => row.method],
    ["components", (row) => row.componentCount],
    ["rejected", (row) => row.rejected?.length],
    // With a space, so that no spreadsheet takes "1,4" for a number.
    ["rejected_ids", (row) => row.rejected?.join(", ")],
    ...LABELS.map((label): Column => [`rejected_${label}`, (row) => row.rejected && (row.rejectedByLabel[label] ?? 0)]),
    ...types.map((type): Column => [`variance_removed_${type}`, (row) => fixed(row.varianceRemoved[type], 4)]),
    ["converged", (row) => row.converged],
    ["signed_off_by", (row) => row.signOff?.by],
    ["signed_off_at", (row) => row.signOff?.at],
    ["flags", (_, index) => flags[index].map(({ reason }) => reason).join(" ")],
    ["failure", (row) => row.failure],
    ["warnings", (row) => row.warnings.map(({ text }) => text).join(" ")],
    ...STUDY_KINDS.flatMap((kind): Column[] => {
      const of = (row: StudyRow): RemovalSummary | undefined => row.removals?.find((one) => one.kind === kind);
      return [
        [`${kind}_removed`, (row) => row.removals && (of(row) ? (of(row)!.found ?? "nothing") : "off")],
        [`${kind}_events`, (row) => of(row)?.count],
        ...types.map((type): Column => [`${kind}_variance_${type}`, (row) => fixed(of(row)?.variance[type], 4)]),
      ];
    }),
    ["check", (row) => row.check && checkResult(row.check)],
    ...(["harmed", "left", "doubts"] as const).map((part): Column => [
      `check_${part}`,
      (row) => row.check?.[part].map(({ text }) => text).join(" "),
    ]),
  ];
  const cells = rows.map((row, index) => columns.map(([, cell]) => cell(row, index)));
  return withByteOrderMark(tsvOf([columns.map(([heading]) => heading), ...cells]));
}
