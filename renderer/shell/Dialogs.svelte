<script lang="ts">
  import Modal from "../controls/Modal.svelte";
  import { dialogs } from "../state/dialogs.svelte.ts";
  import FilePicker from "./FilePicker.svelte";
  import Keys from "./Keys.svelte";
  import ProjectDialogs from "./project/ProjectDialogs.svelte";
  import TextImport from "./TextImport.svelte";
</script>

<ProjectDialogs />
{#if dialogs.path}
  <FilePicker request={dialogs.path.question} onanswer={dialogs.path.answer} />
{/if}
{#if dialogs.text}
  <TextImport path={dialogs.text.question} onanswer={dialogs.text.answer} />
{/if}
{#if dialogs.replace}
  <Modal
    title="Replace the file?"
    action="Replace"
    onsubmit={() => dialogs.replace?.answer(true)}
    onclose={() => dialogs.replace?.answer(false)}
  >
    <p class="path">{dialogs.replace.question} exists already.</p>
  </Modal>
{/if}
{#if dialogs.showsKeys}
  <Keys onclose={() => (dialogs.showsKeys = false)} />
{/if}

<style>
  .path {
    overflow-wrap: anywhere;
  }
</style>
