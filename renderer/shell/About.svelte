<script lang="ts">
  import { DISCLAIMER } from "../../common/text/format.ts";
  import Modal from "../controls/Modal.svelte";
  import { app } from "../state/app.svelte.ts";

  let isOpen = $state(false);
</script>

<button class="plain" onclick={() => (isOpen = true)}>About</button>
{#if isOpen}
  <Modal title="About Unweave" onclose={() => (isOpen = false)}>
    <p>Version {app.catalogue?.version}. It separates MEG and EEG recordings into their sources, and works offline.</p>
    <p><b>{DISCLAIMER}</b></p>
  </Modal>
{/if}
