<!-- The lines under a recording's row: why it failed or stands out, and what the check of its cleaning found. -->
<script lang="ts">
  import type { StudyFlag, StudyRow } from "../../common/model/study.ts";
  import type { Warning } from "../../common/model/warnings.ts";

  interface Props {
    row: StudyRow;
    flags: StudyFlag[];
    /** The number of columns to reach across. */
    span: number;
    onshow: (finding: Warning) => void;
  }
  const { row, flags, span, onshow }: Props = $props();

  let isOpen = $state(false);

  const reasons = $derived(
    [row.failure, ...flags.map(({ column, reason }) => column !== "check" && reason)].filter(Boolean),
  );
  const findings = $derived([
    ...(row.check?.harmed ?? []).map((finding) => ({ kind: "Harm", finding })),
    ...(row.check?.left ?? []).map((finding) => ({ kind: "Left", finding })),
    ...(row.check?.doubts ?? []).map((finding) => ({ kind: "Note", finding })),
  ]);
  /** Until the list is opened, it has all the harm, or else its first finding. */
  const leading = $derived(findings.slice(0, row.check?.harmed.length || 1));
  const shown = $derived(isOpen ? findings : leading);
</script>

{#if reasons.length || findings.length}
  <tr>
    <td></td>
    <td colspan={span} class="remarks">
      {#if reasons.length}<p>{reasons.join(" ")}</p>{/if}
      {#each shown as { kind, finding }, index (index)}
        <div class="row" class:isHarm={kind === "Harm"}>
          <button
            class="plain finding"
            class:clip={!isOpen && kind !== "Harm"}
            title="{finding.text} Click to see it in Review."
            onclick={() => onshow(finding)}
          >
            <b>{kind}:</b>
            {finding.text}
          </button>
          {#if index === shown.length - 1 && findings.length > leading.length}
            <button class="plain more" aria-expanded={isOpen} onclick={() => (isOpen = !isOpen)}>
              {isOpen ? "Less" : `${findings.length - leading.length} more`}
            </button>
          {/if}
        </div>
      {/each}
    </td>
  </tr>
{/if}

<style>
  .remarks {
    /* Keeps long texts from widening the table. */
    max-width: 0;
    padding: 0 6px 4px;
    color: var(--muted);
    overflow-wrap: anywhere;
  }
  button {
    min-height: 24px;
    padding: 0;
  }
  .finding {
    display: block;
    flex: 0 1 auto;
    min-width: 0;
    color: var(--muted);
    text-align: left;
  }
  .finding:not(.clip) {
    white-space: normal;
  }
  .finding:hover {
    text-decoration: underline;
  }
  .isHarm .finding {
    color: var(--text);
  }
  .isHarm b {
    color: var(--reject);
  }
  .more {
    flex: none;
    color: var(--accent);
  }
</style>
