<script lang="ts" generics="T">
  import type { Snippet } from "svelte";
  import type { Query } from "../state/query.svelte.ts";
  import Notices from "./Notices.svelte";

  const {
    query,
    waiting = "Computing…",
    children,
  }: { query: Query<T>; waiting?: string; children: Snippet<[T]> } = $props();
</script>

{#if query.error}
  <Notices lines={[query.error]} />
{:else if query.value !== undefined}
  {@render children(query.value)}
{:else}
  <p class="muted" role="status">{waiting}</p>
{/if}
