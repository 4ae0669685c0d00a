<script lang="ts">
  import type { Workspace } from "../../common/workspace.ts";
  import { call } from "../state/api.ts";
  import { app } from "../state/app.svelte.ts";
  import { chooseAndOpen, runCommand } from "../state/opening.ts";

  const { workspace }: { workspace: Workspace } = $props();
  const { project, recordings, current } = $derived(workspace);

  async function select(recordingId: number, decompositionId?: number): Promise<void> {
    const isShown = await app.attempt(() =>
      app.leave(() => call("workspace.select", { recordingId, decompositionId })),
    );
    if (isShown && decompositionId) app.view.step = "Review";
  }
</script>

<aside class="stack" aria-label="Project">
  <h3 class="clip" title={project.path}>{project.isDraft ? "Untitled project" : project.name}</h3>
  <ul class="grow">
    {#each recordings as { id, name, decompositions } (id)}
      <li>
        <button
          class="plain entry"
          title={name}
          aria-current={id === current.id && !current.decompositionId}
          onclick={() => select(id)}
        >
          <span class="clip">{name}</span>
        </button>
        {#each decompositions as fit (fit.id)}
          <button
            class="plain fit small"
            aria-current={fit.id === current.decompositionId}
            onclick={() => select(id, fit.id)}
          >
            <span class="clip">
              {app.method(fit.method)?.name ?? "Imported"} <span class="muted">· {fit.componentCount}</span>
            </span>
            {#if !fit.converged}<span class="flag">not converged</span>{/if}
            {#if fit.outOfDate}<span class="flag">out of date</span>{/if}
          </button>
        {/each}
      </li>
    {/each}
  </ul>
  <div>
    <button class="plain entry" onclick={() => chooseAndOpen("open", true)}>Add a recording…</button>
    <button class="plain entry" onclick={() => runCommand("saveAs")}>Save project as…</button>
    <button class="plain entry" onclick={() => runCommand("close")}>Close project</button>
  </div>
</aside>

<style>
  aside {
    grid-row: span 2;
    padding: 12px 6px 8px;
    border-right: 1px solid var(--line);
  }
  h3 {
    padding: 0 9px;
  }
  ul {
    overflow-y: auto;
  }
  .fit {
    display: grid;
    width: 100%;
    padding-left: 20px;
    text-align: left;
  }
  .flag {
    color: var(--reject);
    font-weight: 400;
  }
</style>
