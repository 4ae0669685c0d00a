<script lang="ts">
  const { lines }: { lines: (string | false | null | undefined)[] } = $props();
  const shown = $derived([...new Set(lines.filter(Boolean))]);
</script>

{#if shown.length}
  <ul class="stack small">
    {#each shown as line (line)}<li>{line}</li>{/each}
  </ul>
{/if}

<style>
  ul {
    gap: 4px;
    text-align: left;
  }
  li {
    padding: 5px 8px;
    border-radius: 5px;
    background: var(--warning);
    color: var(--text);
    overflow-wrap: anywhere;
  }
</style>
