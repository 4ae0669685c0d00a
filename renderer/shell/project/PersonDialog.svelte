<script lang="ts">
  import { fileName } from "../../../common/text/format.ts";
  import Modal from "../../controls/Modal.svelte";
  import { call } from "../../state/api.ts";
  import { app } from "../../state/app.svelte.ts";

  const { onclose }: { onclose: () => void } = $props();

  const { recordings, current } = app.workspace!;
  let person = $state(recordings.find(({ id }) => id === current.id)!.person);

  function submit(): void {
    const request = { recordingId: current.id, person };
    void app.attempt(() => app.change(() => call("project.setPerson", request)));
    onclose();
  }
</script>

<Modal title="Assign to a person" action="Assign" onsubmit={submit} {onclose}>
  <p>Recordings of one person are listed together. Whose is {fileName(current.path)}?</p>
  <input aria-label="Person" placeholder="A code, such as sub-01" maxlength="200" list="people" bind:value={person} />
  <datalist id="people">
    {#each new Set(recordings.map((entry) => entry.person).filter(Boolean)) as known (known)}
      <option value={known}></option>
    {/each}
  </datalist>
</Modal>

<style>
  p {
    overflow-wrap: anywhere;
  }
</style>
