<script lang="ts">
  import { elapsed, percent, TYPE_NAMES } from "../../common/text/format.ts";
  import type { StudyTable } from "../../common/api/queue.ts";
  import type { ChannelType } from "../../common/model/recording.ts";
  import { type StudyFlag, studyFlags } from "../../common/model/study.ts";
  import {
    describeRemoval,
    REMOVAL_NAMES,
    type RemovalKind,
    type RemovalSummary,
  } from "../../common/model/removals.ts";
  import {
    checkResult,
    largestShare,
    REMOVAL_LEGEND,
    removalInBrief,
    STUDY_KINDS,
  } from "../../common/model/study-cleaning.ts";
  import type { Warning } from "../../common/model/warnings.ts";
  import { app } from "../state/app.svelte.ts";
  import { dateTime } from "../state/date-time.ts";
  import StudyRemarks from "./StudyRemarks.svelte";

  type Row = StudyTable["rows"][number];
  interface Props {
    rows: Row[];
    chosen: number[];
    onopen: (row: Row, finding?: Warning) => void;
  }
  let { rows, chosen = $bindable(), onopen }: Props = $props();

  interface Column {
    name: string;
    help?: string;
    /** Such a column is shown only if a recording has a value in it. */
    isOptional?: boolean;
    flag?: StudyFlag["column"];
    /** What it is sorted by; null where that is not known. */
    value(row: Row): number | string | null;
    text?(row: Row): string;
    detail?(row: Row): string;
  }

  function mostRemoved({ varianceRemoved }: Row): number | null {
    const shares = Object.values(varianceRemoved);
    return shares.length ? Math.max(...shares) : null;
  }

  function removalColumn(kind: RemovalKind): Column {
    const of = (row: Row): RemovalSummary | undefined => row.removals?.find((one) => one.kind === kind);
    return {
      name: REMOVAL_NAMES[kind],
      value: (row) => row.removals && (of(row) ? of(row)!.count || largestShare(of(row)!) : -1),
      text: (row) => removalInBrief(of(row)),
      detail: (row) => (of(row) ? describeRemoval(of(row)!) : "This removal is switched off."),
    };
  }

  const WORST_FIRST = ["harm", "incomplete", "artifacts left", "clean"];
  const COLUMNS: Column[] = [
    { name: "Recording", value: (row) => row.name },
    { name: "State", value: (row) => row.state },
    { name: "Length", flag: "seconds", value: (row) => row.seconds, text: (row) => elapsed(row.seconds!) },
    {
      name: "Bad channels",
      flag: "badChannels",
      value: (row) => row.badChannels?.length ?? null,
      detail: (row) => row.badChannels!.join(", "),
    },
    {
      name: "Trials kept",
      isOptional: true,
      flag: "trials",
      value: (row) => row.trials?.kept ?? null,
      text: ({ trials }) => `${trials!.kept} of ${trials!.total}`,
    },
    ...STUDY_KINDS.map(removalColumn),
    {
      name: "Rejected",
      help: "The components that are subtracted whole",
      flag: "rejected",
      value: (row) => row.rejected?.length ?? null,
      text: (row) => `${row.rejected!.length} of ${row.componentCount}`,
      detail: (row) =>
        Object.entries(row.rejectedByLabel)
          .map(([label, count]) => `${count} ${label}`)
          .join(", "),
    },
    {
      name: "Variance",
      help: "The share of the variance that the whole cleaning removed",
      flag: "varianceRemoved",
      value: mostRemoved,
      text: (row) => percent(mostRemoved(row)!),
      detail: (row) =>
        Object.entries(row.varianceRemoved)
          .map(([type, share]) => `${TYPE_NAMES[type as ChannelType]} ${percent(share)}`)
          .join(", "),
    },
    {
      name: "Check",
      help: "What a comparison of the data before and after cleaning found",
      flag: "check",
      value: ({ check }) => check && WORST_FIRST.indexOf(checkResult(check)),
      text: ({ check }) => checkResult(check!),
      detail: ({ check }) => check!.summary,
    },
    {
      name: "Converged",
      flag: "converged",
      value: ({ converged }) => (converged === null ? null : converged ? "yes" : "no"),
    },
    {
      name: "Signed off by",
      isOptional: true,
      value: (row) => row.signOff?.by ?? null,
      detail: (row) => dateTime(row.signOff!.at),
    },
  ];

  let sorted = $state.raw<{ by: Column; direction: number }>();

  const columns = $derived(
    COLUMNS.filter(({ isOptional, value }) => !isOptional || rows.some((row) => value(row) !== null)),
  );
  const flags = $derived(new Map(studyFlags(rows).map((own, index) => [rows[index].id, own])));
  const shown = $derived.by(() => {
    if (!sorted) return rows;
    const { by, direction } = sorted;
    const { compare } = new Intl.Collator("en", { numeric: true });
    return rows.toSorted((first, second) => {
      const [a, b] = [by.value(first), by.value(second)];
      if (a === null || b === null) return Number(a === null) - Number(b === null);
      return direction * (typeof a === "string" ? compare(a, String(b)) : a - Number(b));
    });
  });
</script>

<table aria-label="Study" class="small">
  <thead>
    <tr>
      <th>
        <input
          type="checkbox"
          aria-label="Choose all"
          checked={chosen.length === rows.length}
          indeterminate={chosen.length > 0 && chosen.length < rows.length}
          onchange={(event) => (chosen = event.currentTarget.checked ? rows.map(({ id }) => id) : [])}
        />
      </th>
      {#each columns as column (column.name)}
        {@const direction = sorted?.by === column ? sorted.direction : 0}
        <th aria-sort={direction ? (direction > 0 ? "ascending" : "descending") : undefined}>
          <button
            class="plain"
            title={column.help}
            onclick={() => (sorted = { by: column, direction: -direction || 1 })}
          >
            {column.name}{direction ? (direction > 0 ? " ↑" : " ↓") : ""}
          </button>
        </th>
      {/each}
    </tr>
  </thead>
  <tbody>
    {#each shown as row (row.id)}
      {@const own = flags.get(row.id)!}
      <tr class:current={row.id === app.current.id}>
        <td>
          <input
            type="checkbox"
            aria-label="Choose {row.name}"
            checked={chosen.includes(row.id)}
            onchange={(event) =>
              (chosen = event.currentTarget.checked ? [...chosen, row.id] : chosen.filter((id) => id !== row.id))}
          />
        </td>
        <th scope="row">
          <button class="plain clip name" title={row.name} onclick={() => onopen(row)}>{row.name}</button>
        </th>
        {#each columns.slice(1) as { name, flag, value, text, detail } (name)}
          {@const isFlagged = own.some(({ column }) => column === flag)}
          {#if value(row) === null}
            <td></td>
          {:else}
            <td class:isFlagged data-state={name === "State" ? row.state : undefined} title={detail?.(row)}>
              {isFlagged ? "⚠ " : ""}{text?.(row) ?? value(row)}
            </td>
          {/if}
        {/each}
      </tr>
      <StudyRemarks {row} flags={own} span={columns.length} onshow={(finding) => onopen(row, finding)} />
    {/each}
  </tbody>
</table>
{#if rows.some(({ removals }) => removals?.length)}<p class="legend muted small">{REMOVAL_LEGEND}</p>{/if}

<style>
  thead th {
    position: sticky;
    top: 0;
    background: var(--page);
  }
  th,
  td {
    padding: 0 6px;
    white-space: nowrap;
  }
  th button {
    padding: 0;
  }
  tbody tr {
    border-top: 1px solid var(--line);
  }
  .legend {
    padding: 10px 6px;
  }
  .current {
    background: var(--chosen);
  }
  .name {
    display: block;
    max-width: 24vw;
    color: var(--accent);
  }
  .isFlagged {
    background: var(--warning);
    font-weight: 600;
  }
  [data-state="failed"],
  [data-state="out of date"] {
    color: var(--reject);
  }
  [data-state="signed off"] {
    color: var(--event);
  }
  [data-state="running"] {
    font-weight: 600;
  }
</style>
