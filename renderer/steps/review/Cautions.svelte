<script lang="ts">
  import type { Caution } from "../../../common/model/review.ts";

  const { cautions, onshow }: { cautions: Caution[]; onshow: (caution: Caution) => void } = $props();

  let isOpen = $state(false);
</script>

<ul class="small" aria-label="What else is removed" aria-live="polite">
  {#each isOpen ? cautions : cautions.slice(0, 1) as caution, index (caution.text)}
    <li class="row">
      <span class="grow" class:clip={!isOpen} title={caution.text}>{caution.text}</span>
      <button class="plain" onclick={() => onshow(caution)}>Show</button>
      {#if index === 0 && cautions.length > 1}
        <button class="plain" aria-expanded={isOpen} onclick={() => (isOpen = !isOpen)}>
          {isOpen ? "Fewer" : `${cautions.length - 1} more`}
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
    background: var(--warning);
  }
  li {
    gap: 2px;
    padding: 0 6px 0 10px;
  }
  button {
    min-height: 24px;
    font-weight: 600;
  }
</style>
