<script lang="ts">
  import { LABEL_NAMES } from "../../../common/text/format.ts";
  import { type Label, LABELS } from "../../../common/model/labels.ts";
  import Modal from "../../controls/Modal.svelte";
  import { relabel } from "./decisions.ts";

  const { ids, name, onclose }: { ids: number[]; name: string; onclose: () => void } = $props();

  function pick(label: Label | null): void {
    void relabel(ids, label);
    onclose();
  }

  function onkeydown(event: KeyboardEvent): void {
    const label = LABELS.find((other) => other[0] === event.key.toLowerCase());
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || (!label && event.key !== "Backspace")) return;
    event.preventDefault();
    pick(label ?? null);
  }
</script>

<svelte:window {onkeydown} />

<Modal title="Label {name}" width={300} {onclose}>
  <div>
    {#each LABELS as label (label)}
      <button type="button" class="plain entry" onclick={() => pick(label)}>
        {LABEL_NAMES[label]} <kbd>{label[0].toUpperCase()}</kbd>
      </button>
    {/each}
    <button type="button" class="plain entry" onclick={() => pick(null)}>As suggested <kbd>Backspace</kbd></button>
  </div>
  <p class="muted small">A label is for the record. It rejects nothing.</p>
</Modal>
