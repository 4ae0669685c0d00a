<!-- The queue in one line, for the status bar. -->
<script lang="ts">
  import { describeProgress } from "../../common/api/progress.ts";
  import { call } from "../state/api.ts";
  import { study } from "./study.svelte.ts";

  const { status } = $derived(study);
</script>

{#if status && (status.running || status.waiting)}
  {@const { running, waiting, isPaused } = status}
  <span class="row queue" role="group" aria-label="Queue">
    <button onclick={() => study.ask(() => call("queue.pause", { isPaused: !isPaused }))}>
      {isPaused ? "Resume" : "Pause"}
    </button>
    <button onclick={() => study.ask(() => call("queue.cancel", {}))}>Cancel the queue</button>
    <span class="clip">
      {#if isPaused}<b>{running ? "Pausing after this one." : "Paused."}</b>{/if}
      {#if waiting}{waiting} waiting.{/if}
      {#if running}{running.name}: {describeProgress(running.progress)}{/if}
    </span>
  </span>
{:else if status?.watch}
  <span class="muted clip" title={status.watch.folder}>Watching a folder</span>
{/if}

<style>
  .queue {
    min-width: 0;
  }
</style>
