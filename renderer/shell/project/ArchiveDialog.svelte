<script lang="ts">
  import Modal from "../../controls/Modal.svelte";
  import { archiveProject } from "../../state/project.svelte.ts";

  const { onclose }: { onclose: () => void } = $props();

  let recordings = $state(true);
  let anonymise = $state(false);

  function submit(): void {
    void archiveProject({ recordings, anonymise });
    onclose();
  }
</script>

<Modal title="Archive the project" action="Choose a name…" onsubmit={submit} {onclose}>
  <p>
    One ZIP file with the project, its reports, checksums, and every decomposition as JSON that any program can read.
  </p>
  <div>
    <label class="check"><input type="checkbox" bind:checked={recordings} />Include the recordings</label>
    <p class="muted small">With them, the archive writes the cleaned data again on any computer.</p>
  </div>
  <div>
    <label class="check"><input type="checkbox" bind:checked={anonymise} />Anonymise</label>
    <p class="muted small">
      Replaces names, ids, paths and dates throughout, removes notes, and writes the recordings anew as FIF. The texts
      of events are kept, and listed for you to check.
    </p>
  </div>
</Modal>

<style>
  div p {
    padding-left: 26px;
  }
</style>
