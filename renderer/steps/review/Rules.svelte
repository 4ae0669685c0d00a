<script lang="ts">
  import type { Decomposition } from "../../../common/model/decomposition.ts";
  import { LABEL_NAMES } from "../../../common/text/format.ts";
  import { ARTIFACT_LABELS, type ArtifactLabel, DEFAULT_THRESHOLDS } from "../../../common/model/labels.ts";
  import { isSuggested } from "../../../common/model/review.ts";
  import Field from "../../controls/Field.svelte";
  import Modal from "../../controls/Modal.svelte";
  import Notices from "../../controls/Notices.svelte";
  import { app } from "../../state/app.svelte.ts";
  import { editReview } from "./decisions.ts";
  import { call } from "../../state/api.ts";
  import { job } from "../../state/job.svelte.ts";
  import { wayOf } from "./removals.ts";

  const { decomposition, onclose }: { decomposition: Decomposition; onclose: () => void } = $props();

  let problem = $state("");

  const review = $derived(app.pipeline.review);
  const thresholds = $derived({ ...DEFAULT_THRESHOLDS, ...review.thresholds });

  async function set(label: ArtifactLabel, text: string): Promise<void> {
    const threshold = text === "" || text === "never" ? null : Number(text.replace(",", "."));
    problem =
      threshold === null || (threshold >= 0 && threshold <= 1)
        ? ""
        : "Give a confidence from 0 to 1, or nothing for never.";
    if (!problem)
      await editReview(`Change the threshold for ${LABEL_NAMES[label].toLowerCase()}`, (now) => ({
        thresholds: { ...now.thresholds, [label]: threshold },
      }));
  }

  function labelAgain(): void {
    onclose();
    void job.attempt(() => call("job.labelAgain"));
  }
</script>

<Modal title="Labels and their thresholds" width={420} {onclose}>
  <p class="muted">
    A component is suggested for rejection once the confidence of its label reaches this value. Your decisions outrank
    it.
  </p>
  {#each ARTIFACT_LABELS as label (label)}
    {@const own = decomposition.components.filter((component) => component.label === label)}
    <div class="row">
      <div class="grow">
        <Field
          label={LABEL_NAMES[label]}
          help="The confidence from which this kind is suggested for rejection. Empty for never."
          width={70}
          placeholder="never"
          value={String(thresholds[label] ?? "")}
          onchange={(text) => set(label, text)}
        />
      </div>
      <span class="muted small count">
        {own.length
          ? `${own.filter((component) => isSuggested(component, review)).length} of ${own.length} suggested`
          : "none found"}
      </span>
    </div>
  {/each}
  <Notices
    lines={[
      problem,
      !review.automatic && "Suggestions are not being followed.",
      wayOf(review) === "targeted" &&
        "Suggested components are subtracted only if you choose “Subtract suggested components”. “never” also switches that artifact's removal off.",
      decomposition.components.some(({ isExempt }) => isExempt) &&
        "Thresholds do not act on this decomposition: its method is for extraction, or it was reviewed elsewhere.",
    ]}
  />
  {#if Object.keys(review.thresholds ?? {}).length}
    <button type="button" onclick={() => editReview("Restore the thresholds", () => ({ thresholds: {} }))}>
      Restore the defaults
    </button>
  {/if}
  <div class="row">
    <p class="muted small grow">
      {decomposition.labelling
        ? `Labelled by version ${decomposition.labelling.rule} of the rules.`
        : "Labelled by Unweave 0.1."}
      Labelling again keeps your decisions.
    </p>
    <button type="button" disabled={job.isRunning} onclick={labelAgain}>Label again</button>
  </div>
</Modal>

<style>
  .count {
    width: 120px;
  }
</style>
