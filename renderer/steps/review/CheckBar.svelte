<!-- What the check of the cleaning found: one line if all is well, and else each finding with a way to it. -->
<script lang="ts">
  import { type CleaningOutcome, findingsOf } from "../../../common/model/cleaning-outcome.ts";
  import type { Warning } from "../../../common/model/warnings.ts";
  import type { Query } from "../../state/query.svelte.ts";

  const { outcome, onshow }: { outcome: Query<CleaningOutcome>; onshow: (finding: Warning) => void } = $props();

  let isOpen = $state(false);
  const check = $derived(outcome.value?.check);
  const findings = $derived(check ? findingsOf(check) : []);
  const isUnchecked = $derived(findings.some(({ code }) => code === "not-checked"));
  const kindOf = (finding: Warning): string =>
    check!.harmed.includes(finding) ? "Harm" : check!.left.includes(finding) ? "Left" : "Note";
</script>

<ul
  class="small"
  class:hasFindings={findings.length > 0 || outcome.error}
  aria-label="Check of the cleaning"
  aria-live="polite"
  aria-busy={outcome.isLoading}
>
  {#if outcome.error}
    <li class="row">The cleaning could not be checked. {outcome.error}</li>
  {:else if outcome.isLoading && findings.length === 0}
    <li class="row muted">Checking the cleaning…</li>
  {:else if check && findings.length === 0}
    <li class="row clean">✓ {check.summary}</li>
  {/if}
  {#each isOpen ? findings : findings.slice(0, 1) as finding, index (finding.text)}
    <li class="row">
      {#if index === 0 && check!.harmed.length === 0 && !isUnchecked}<span class="clean unharmed">
          ✓ No harm found
        </span>{/if}
      <b>{kindOf(finding)}</b>
      <span class="grow" class:clip={!isOpen} title={finding.text}>{finding.text}</span>
      {#if finding.onset !== undefined || finding.channel || finding.components}
        <button class="plain" onclick={() => onshow(finding)}>Show</button>
      {/if}
      {#if index === 0}
        <button class="plain" aria-expanded={isOpen} onclick={() => (isOpen = !isOpen)}>
          {isOpen ? "Less" : findings.length > 1 ? `${findings.length - 1} more` : "In full"}
        </button>
      {/if}
    </li>
  {/each}
</ul>

<style>
  ul {
    flex: none;
    max-height: 130px;
    overflow-y: auto;
    border-bottom: 1px solid var(--line);
    background: var(--panel);
  }
  .hasFindings {
    background: var(--warning);
  }
  li {
    gap: 2px;
    min-height: 24px;
    padding: 0 6px 0 10px;
  }
  b {
    flex: none;
    margin-right: 6px;
  }
  .clean {
    color: var(--event);
    font-weight: 600;
  }
  .unharmed {
    flex: none;
    margin-right: 10px;
  }
  button {
    min-height: 24px;
    font-weight: 600;
  }
</style>
