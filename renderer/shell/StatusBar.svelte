<script lang="ts">
  import { describeProgress } from "../../common/api/progress.ts";
  import type { Workspace } from "../../common/api/workspace.ts";
  import Choice from "../controls/Choice.svelte";
  import { app } from "../state/app.svelte.ts";
  import { job } from "../state/job.svelte.ts";
  import { runCommand } from "../state/commands.ts";
  import QueueBar from "../study/QueueBar.svelte";
  import About from "./About.svelte";

  const { workspace }: { workspace: Workspace } = $props();
</script>

<footer class="row small">
  {#if job.status?.running}
    {@const { progress } = job.status}
    {#if progress.fraction === undefined}<progress></progress>{:else}<progress value={progress.fraction}
      ></progress>{/if}
    <button onclick={() => job.cancel()}>Cancel</button>
    <span role="status">{describeProgress(progress)}</span>
  {:else if job.status?.failure?.code === "cancelled"}
    <span class="muted" role="status">Cancelled. Nothing was changed.</span>
  {/if}
  <QueueBar />
  <span class="grow"></span>
  {#if workspace.project.isChecking}<span class="muted">Taking checksums…</span>{/if}
  <span class="muted" title={workspace.project.path}>
    {workspace.project.readOnly
      ? "Read-only"
      : app.unsaved
        ? "Saving…"
        : workspace.project.isDraft
          ? "Saved as a draft"
          : "Saved"}
  </span>
  <button class="plain" onclick={() => runCommand("help")}>Keys</button>
  <About />
  <Choice
    isBare
    label="Theme"
    value={app.settings.theme}
    options={[
      ["system", "System theme"],
      ["light", "Light"],
      ["dark", "Dark"],
    ] as const}
    onchange={(theme) => app.saveSettings({ theme })}
  />
</footer>

<style>
  footer {
    grid-column: span 2;
    padding: 2px 10px;
    border-top: 1px solid var(--line);
    background: var(--panel);
  }
  footer :global(select) {
    border-color: transparent;
  }
</style>
