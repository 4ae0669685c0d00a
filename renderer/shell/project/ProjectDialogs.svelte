<script lang="ts">
  import Modal from "../../controls/Modal.svelte";
  import Notices from "../../controls/Notices.svelte";
  import { app } from "../../state/app.svelte.ts";
  import { projectDialogs } from "../../state/project.svelte.ts";
  import ArchiveDialog from "./ArchiveDialog.svelte";
  import History from "./History.svelte";
  import PersonDialog from "./PersonDialog.svelte";

  const dialogs = { history: History, archive: ArchiveDialog, person: PersonDialog };
  const Dialog = $derived(projectDialogs.open && dialogs[projectDialogs.open]);
</script>

{#if Dialog && app.workspace}
  <Dialog onclose={() => (projectDialogs.open = undefined)} />
{/if}
{#if projectDialogs.outcome && !app.busy}
  {@const { title, outcome } = projectDialogs.outcome}
  <Modal {title} width={600} onclose={() => (projectDialogs.outcome = undefined)}>
    <!-- svelte-ignore a11y_no_noninteractive_tabindex -->
    <div class="stack lines" tabindex="0" role="region" aria-label="Result">
      <p><b>{outcome.summary}</b></p>
      <Notices lines={outcome.faults} />
      {#each new Set(outcome.notes) as note (note)}<p>{note}</p>{/each}
    </div>
  </Modal>
{/if}

<style>
  .lines {
    max-height: 60vh;
    overflow-y: auto;
    overflow-wrap: anywhere;
    outline: none;
  }
</style>
