<!-- What is the matter with the project or its files, and what can be done about it. -->
<script lang="ts">
  import { fileName } from "../../../common/text/format.ts";
  import type { Workspace } from "../../../common/api/workspace.ts";
  import { call } from "../../state/api.ts";
  import { job } from "../../state/job.svelte.ts";
  import { runCommand } from "../../state/commands.ts";
  import { relink, rereadFiles } from "../../state/project.svelte.ts";

  const { workspace }: { workspace: Workspace } = $props();

  let seenBackup = $state<string>();

  const { readOnly, backup } = $derived(workspace.project);
  const { missingFiles, changedFiles } = $derived(workspace.current);
  const cannotChange = $derived(readOnly !== null || job.isRunning);

  const names = (paths: string[]): string => paths.map(fileName).join(", ");
  const refresh = (): Promise<boolean> => rereadFiles(() => call("project.refresh"));
</script>

{#if readOnly}
  <div class="banner row small" role="status">
    <span class="grow">{readOnly}</span>
    <button disabled={job.isRunning} onclick={refresh}>Try again</button>
    <button onclick={() => runCommand("saveAs")}>Save a copy…</button>
  </div>
{/if}
{#if missingFiles.length}
  <div class="banner row small" role="status">
    <span class="grow" title={missingFiles.join("\n")}>
      {names(missingFiles)} cannot be found. Decompositions and decisions are safe in the project.
    </span>
    <button disabled={cannotChange} onclick={() => relink("open")}>Locate…</button>
    <button disabled={cannotChange} onclick={() => relink("folder")}>Search a folder…</button>
    <button disabled={job.isRunning} onclick={refresh}>Look again</button>
  </div>
{/if}
{#if changedFiles.length}
  <div class="banner row small" role="status">
    <span class="grow" title={changedFiles.join("\n")}>
      {names(changedFiles)} has changed since it was added to this project. Restore it, or accept it, check the marks and
      decompose again.
    </span>
    <button disabled={cannotChange} onclick={() => rereadFiles(() => call("project.acceptFiles"))}>
      Accept the change
    </button>
    <button disabled={job.isRunning} onclick={refresh}>Look again</button>
  </div>
{/if}
{#if backup && backup !== seenBackup}
  <div class="banner row small" role="status">
    <span class="grow" title={backup}>
      The project was updated to this version of Unweave. {fileName(backup)} beside it is the project as it was.
    </span>
    <button onclick={() => (seenBackup = backup)}>OK</button>
  </div>
{/if}

<style>
  .banner {
    padding: 4px 10px;
    border-bottom: 1px solid var(--line);
    background: var(--warning);
    overflow-wrap: anywhere;
  }
</style>
