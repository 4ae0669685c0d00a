<script lang="ts">
  import type { Workspace } from "../../common/api/workspace.ts";
  import { job } from "../state/job.svelte.ts";
  import { runCommand } from "../state/commands.ts";
  import { chooseAndOpen } from "../state/opening.ts";
  import { projectDialogs, verifyProject } from "../state/project.svelte.ts";
  import RecordingList from "./project/RecordingList.svelte";

  const { workspace }: { workspace: Workspace } = $props();
  const { project } = $derived(workspace);
  const isReadOnly = $derived(project.readOnly !== null);
</script>

<aside class="stack" aria-label="Project">
  <h3 class="clip" title={project.path}>{project.isDraft ? "Untitled project" : project.name}</h3>
  <RecordingList {workspace} />
  <div class="actions small">
    <button class="plain entry" onclick={() => projectDialogs.showHistory()}>History…</button>
    <button class="plain entry" disabled={isReadOnly} onclick={() => (projectDialogs.open = "person")}>
      Assign to a person…
    </button>
  </div>
  <div class="actions small">
    <button class="plain entry" disabled={isReadOnly} onclick={() => chooseAndOpen("open", true)}>
      Add a recording…
    </button>
    <button class="plain entry" onclick={() => runCommand("saveAs")}>Save project as…</button>
    <button class="plain entry" disabled={job.isRunning} onclick={() => (projectDialogs.open = "archive")}>
      Archive…
    </button>
    <button
      class="plain entry"
      disabled={job.isRunning}
      title="Checks the project and its files against their checksums"
      onclick={verifyProject}
    >
      Verify
    </button>
    <button class="plain entry" onclick={() => runCommand("close")}>Close project</button>
  </div>
</aside>

<style>
  aside {
    grid-row: span 2;
    gap: 4px;
    min-height: 0;
    padding: 12px 6px 4px;
    border-right: 1px solid var(--line);
  }
  h3 {
    flex: none;
    padding: 0 9px 4px;
  }
  .actions {
    padding-top: 4px;
    border-top: 1px solid var(--line);
  }
  .actions button {
    min-height: 24px;
  }
</style>
