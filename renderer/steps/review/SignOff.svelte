<script lang="ts">
  import type { Decomposition } from "../../../common/model/decomposition.ts";
  import { counted, LABEL_NAMES } from "../../../common/text/format.ts";
  import { entryFor, rejectedIds } from "../../../common/model/review.ts";
  import Await from "../../controls/Await.svelte";
  import Modal from "../../controls/Modal.svelte";
  import Notices from "../../controls/Notices.svelte";
  import { call } from "../../state/api.ts";
  import { app } from "../../state/app.svelte.ts";
  import { isOutOfDate } from "../../state/data.svelte.ts";
  import type { Query } from "../../state/query.svelte.ts";
  import { reviewer } from "./decisions.ts";
  import { labelOf } from "./ordering.ts";
  import { type CleaningOutcome, findingsOf } from "../../../common/model/cleaning-outcome.ts";
  import { describeRemoval } from "../../../common/model/removals.ts";

  interface Props {
    decomposition: Decomposition;
    outcome: Query<CleaningOutcome>;
    onclose: () => void;
  }
  const { decomposition, outcome, onclose }: Props = $props();

  let name = $state(reviewer());

  const review = $derived(app.pipeline.review);
  const rejected = $derived(rejectedIds(decomposition, review));
  const suggested = $derived(rejected.filter((id) => !entryFor(review.decisions, id)));

  const describe = (id: number): string =>
    `${id} (${LABEL_NAMES[labelOf(decomposition.components[id - 1], review)].toLowerCase()})`;
  const canSign = $derived(name.trim() !== "" && !outcome.isLoading);

  function sign(): Promise<boolean> {
    const request = { by: name.trim(), of: decomposition.fingerprint };
    if (request.by !== reviewer()) app.saveSettings({ reviewer: request.by });
    onclose();
    return app.attempt(() => app.change(() => call("review.signOff", request)));
  }

  async function signAndExport(): Promise<void> {
    if (await sign()) app.view.step = "Export";
  }
</script>

<Modal title="Sign off this review" action="Sign off" width={640} canSubmit={canSign} onsubmit={sign} {onclose}>
  <p>
    {rejected.length
      ? `Removed, of ${counted(decomposition.components.length, "component")}: ${rejected.map(describe).join(", ")}.`
      : "No component is subtracted whole."}
    {#if suggested.length && suggested.length === rejected.length}That is by suggestion alone.{:else if suggested.length}Rejected
      by suggestion alone: {suggested.join(", ")}.{/if}
  </p>
  {#if outcome.isLoading}
    <p class="muted" role="status">Checking what is removed…</p>
  {:else}
    <Await query={outcome}>
      {#snippet children({ removals, check })}
        <ul aria-label="Removals">
          {#each removals as removal (removal.kind)}<li>{describeRemoval(removal)}</li>{/each}
        </ul>
        <p><b>{check.summary}</b></p>
        <Notices lines={findingsOf(check).map(({ text }) => text)} />
      {/snippet}
    </Await>
  {/if}
  <Notices
    lines={[
      ...decomposition.warnings,
      !decomposition.converged &&
        !decomposition.warnings.some((text) => text.includes("not converged")) &&
        "The fit has not converged.",
      isOutOfDate() && "The data or their preparation have changed since the fit.",
    ]}
  />
  <label class="field"><span>Your name</span><input class="grow" maxlength="200" bind:value={name} /></label>
  <p class="muted small">Any later change withdraws the sign-off. The name is also kept with your later decisions.</p>
  {#snippet buttons()}<button type="button" disabled={!canSign} onclick={signAndExport}>
      Sign off and go to Export
    </button>{/snippet}
</Modal>
