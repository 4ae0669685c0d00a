<!-- A list of any length, of which only the rows in sight exist. -->
<script lang="ts" generics="T">
  import type { Snippet } from "svelte";

  const { items, label, row }: { items: T[]; label: string; row: Snippet<[T]> } = $props();

  const ROW_HEIGHT = 26;
  let scrollTop = $state(0);
  let height = $state(0);
  const first = $derived(Math.max(0, Math.floor(scrollTop / ROW_HEIGHT) - 4));
</script>

<div bind:clientHeight={height} onscroll={(event) => (scrollTop = event.currentTarget.scrollTop)}>
  <ul aria-label={label} style:height="{items.length * ROW_HEIGHT}px">
    {#each items.slice(first, first + Math.ceil(height / ROW_HEIGHT) + 8) as item, index (first + index)}
      <li class="row" style:top="{(first + index) * ROW_HEIGHT}px" style:height="{ROW_HEIGHT}px">
        {@render row(item)}
      </li>
    {/each}
  </ul>
</div>

<style>
  div {
    flex: 1 1 0;
    min-height: 100px;
    overflow-y: auto;
  }
  ul {
    position: relative;
  }
  li {
    position: absolute;
    right: 0;
    left: 0;
    gap: 4px;
  }
</style>
