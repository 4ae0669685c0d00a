<script lang="ts">
  import { untrack } from "svelte";
  import { entryFor, LONGEST_NOTE } from "../../../common/model/review.ts";
  import Modal from "../../controls/Modal.svelte";
  import { app } from "../../state/app.svelte.ts";
  import { annotate } from "./decisions.ts";

  const { ids, name, onclose }: { ids: number[]; name: string; onclose: () => void } = $props();

  let text = $state(untrack(() => entryFor(app.pipeline.review.notes, app.view.component)?.text ?? ""));

  function save(): void {
    void annotate(ids, text.trim());
    onclose();
  }
</script>

<Modal title="Note on {name}" action="Save" onsubmit={save} {onclose}>
  <input aria-label="Note" maxlength={LONGEST_NOTE} autocomplete="off" bind:value={text} />
</Modal>
