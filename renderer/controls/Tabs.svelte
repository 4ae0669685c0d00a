<script lang="ts">
  let { tabs, chosen = $bindable() }: { tabs: string[]; chosen: string } = $props();
</script>

<div class="row wrap" role="tablist">
  {#each tabs as tab (tab)}
    <button class="plain" role="tab" aria-selected={tab === chosen} onclick={() => (chosen = tab)}>{tab}</button>
  {/each}
</div>

<style>
  div {
    gap: 2px;
  }
</style>
