<script lang="ts">
  import Modal from "../controls/Modal.svelte";
  import { desktop } from "../state/api.ts";

  const { onclose }: { onclose: () => void } = $props();

  const CTRL = navigator.userAgent.includes("Macintosh") ? "⌘" : "Ctrl+";
  const KEYS = {
    Everywhere: [
      ["1 to 6", "Go to a step"],
      ["0", "Go to the study"],
      [desktop ? "?, F1" : "?", "Show these keys"],
      [`${CTRL}Z`, "Undo"],
      [CTRL === "⌘" ? "⌘Shift+Z" : "Ctrl+Shift+Z, Ctrl+Y", "Redo"],
      [`${CTRL}O`, "Open"],
      ...(desktop ? [[`${CTRL}Shift+O`, "Open a .ds or .mff folder"]] : []),
      [`${CTRL}S`, "Save the project as"],
      ["Enter, Esc", "Confirm, close a dialog"],
      ["↑ ↓ in the sidebar", "Move through the recordings"],
    ],
    Traces: [
      ["Page Up, Page Down", "Turn the page; with Shift, a tenth"],
      ["← →", "The same, except in Review"],
      ["Home, End", "First and last page"],
      ["↑ ↓, wheel", "Scroll the channels"],
      ["Shift+wheel", "Scroll through time"],
      ["+ or =, −", "Larger, smaller traces"],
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
      ["Shift+← →", "Select more"],
      ["Shift+click", "Select a range"],
      [`${CTRL}click`, "Select one more"],
      ["A, Esc", "Select all that are shown, one again"],
      ["K, R", "Keep, reject"],
      ["Backspace", "Leave to the suggestion"],
      ["L and a letter", "Label"],
      ["N", "Note"],
      ["U", "Undo"],
      [", and .", "Previous and next event of a removal"],
      ["X", "Strike that event out, or restore it"],
      ["V", "Next view"],
      ["D", "The removed part alone"],
      ["F", "Find its like in the other recordings"],
    ],
  };
</script>

<Modal title="Keys" width={840} {onclose}>
  <div class="places">
    {#each Object.entries(KEYS) as [place, keys] (place)}
      <section>
        <h3>{place}</h3>
        <dl class="facts">
          {#each keys as [key, effect] (key)}<dt>{key}</dt>
            <dd>{effect}</dd>{/each}
        </dl>
      </section>
    {/each}
  </div>
  <p class="muted small">Rest the pointer on any setting for its help.</p>
</Modal>

<style>
  .places {
    columns: 2;
    column-gap: 24px;
  }
  section {
    padding-bottom: 12px;
    break-inside: avoid;
  }
  dl {
    grid-template-columns: 136px 1fr;
    margin-top: 4px;
  }
</style>
