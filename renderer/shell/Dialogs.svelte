<script lang="ts">
  import Modal from "../controls/Modal.svelte";
  import { dialogs } from "../state/dialogs.svelte.ts";
  import FilePicker from "./FilePicker.svelte";
  import ProjectDialogs from "./project/ProjectDialogs.svelte";
  import TextImport from "./TextImport.svelte";

  const KEYS = {
    Everywhere: [
      ["1 … 6, 0", "Go to a step, to the study"],
      ["Ctrl+Z, Ctrl+Shift+Z", "Undo, redo"],
      ["Ctrl+O, Ctrl+S", "Open, save the project as"],
    ],
    Traces: [
      ["Page Up, Page Down, ← →", "Turn the page; with Shift, a tenth of it"],
      ["Home, End", "First and last page"],
      ["↑ ↓", "Scroll the channels"],
      ["+ −", "Sensitivity"],
      ["M", "Next montage"],
      ["Drag", "Measure time and amplitude"],
    ],
    Prepare: [
      ["B", "Mark the channel under the pointer bad or good"],
      ["S", "Mark the second under the pointer, or else the page, bad"],
      ["Drag", "Mark a bad span"],
    ],
    Review: [
      ["← →", "Previous and next component"],
      ["Shift+← →, A, Esc", "Select more, all that are shown, one again"],
      ["R, K, Backspace", "Reject, keep, leave to the suggestion"],
      ["L, N, U", "Label, note, undo"],
      ["V, D", "Next view; the removed part alone"],
      ["F", "Find its like in the other recordings"],
    ],
  };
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
  <Modal title="Keys" width={560} onclose={() => (dialogs.showsKeys = false)}>
    {#each Object.entries(KEYS) as [place, keys] (place)}
      <h3>{place}</h3>
      <dl class="facts">
        {#each keys as [key, effect] (key)}<dt>{key}</dt>
          <dd>{effect}</dd>{/each}
      </dl>
    {/each}
  </Modal>
{/if}

<style>
  .path {
    overflow-wrap: anywhere;
  }
  dl {
    grid-template-columns: 170px 1fr;
  }
</style>
