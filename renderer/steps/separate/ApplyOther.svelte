<script lang="ts">
  import Choice from "../../controls/Choice.svelte";
  import Modal from "../../controls/Modal.svelte";
  import { call } from "../../state/api.ts";
  import { app } from "../../state/app.svelte.ts";
  import { fitName } from "../../state/data.svelte.ts";
  import { job } from "../../state/job.svelte.ts";

  let isOpen = $state(false);
  let picked = $state(0);

  const offers = $derived(
    (app.workspace?.recordings ?? [])
      .filter(({ id }) => id !== app.current.id)
      .flatMap(({ id: recordingId, name, decompositions }) =>
        decompositions.map(({ id }) => ({
          recordingId,
          decompositionId: id,
          name: `${name}: ${fitName(decompositions, id)}`,
        })),
      ),
  );

  async function apply(): Promise<void> {
    const { recordingId, decompositionId } = offers[picked];
    isOpen = false;
    await job.attempt(() => call("job.apply", { recordingId, decompositionId }));
  }
</script>

{#if offers.length}
  <button class="plain" disabled={job.isRunning} onclick={() => (isOpen = true)}>Apply from another run…</button>
{/if}
{#if isOpen}
  <Modal
    title="Apply the decomposition of another run"
    width={520}
    action="Apply"
    onsubmit={apply}
    onclose={() => (isOpen = false)}
  >
    <Choice
      label="From"
      help="The decomposition whose maps, filters and decisions are taken over"
      value={picked}
      options={offers.map(({ name }, index) => [index, name] as const)}
      onchange={(index) => (picked = index)}
    />
    <p class="muted">
      Its maps and decisions are used here without a new fit, with channels matched by name. They hold only for the same
      person, with the sensors in the same place.
    </p>
  </Modal>
{/if}
