<script lang="ts">
  import type { Decomposition } from "../../../common/model/decomposition.ts";
  import { LABEL_NAMES } from "../../../common/text/format.ts";
  import { LABELS } from "../../../common/model/labels.ts";
  import { rejectedIds, signOffOf } from "../../../common/model/review.ts";
  import type { RecordingView } from "../../../common/api/views.ts";
  import Choice from "../../controls/Choice.svelte";
  import { app } from "../../state/app.svelte.ts";
  import { byWhom } from "./decisions.ts";
  import { labelOf, type Order, RELIABLE, type Subset } from "./ordering.ts";
  import { chooseWay, wayOf } from "./removals.ts";

  interface Props {
    recording: RecordingView;
    decomposition: Decomposition;
    subset: Subset;
    order: Order;
    band: number[];
    onopen: (dialog: "rules" | "signOff" | "compare") => void;
  }
  let {
    recording,
    decomposition,
    subset = $bindable(),
    order = $bindable(),
    band = $bindable(),
    onopen,
  }: Props = $props();

  const review = $derived(app.pipeline.review);
  const { components } = $derived(decomposition);
  const hasStability = $derived(components[0].stability !== undefined);
  const signOff = $derived(signOffOf(review, recording.signature));

  const orders = $derived<[Order, string][]>([
    ["id", "By number"],
    ["label", "By label"],
    ["band", "By band"],
    ...(hasStability ? [["stability", "By stability"] as [Order, string]] : []),
    ...(components[0].dipole ? [["dipole", "By dipole fit"] as [Order, string]] : []),
  ]);
  const subsets = $derived<[Subset, string][]>([
    ["all", "All"],
    ["rejected", "Rejected"],
    ["kept", "Kept"],
    ["undecided", "Not reviewed"],
    ...(hasStability ? [["reliable", `Stability ≥ ${RELIABLE}`] as [Subset, string]] : []),
    ...LABELS.filter(
      (label) => label === subset || components.some((component) => labelOf(component, review) === label),
    ).map((label): [Subset, string] => [label, LABEL_NAMES[label]]),
  ]);
</script>

<div class="toolbar">
  <Choice
    isBare
    label="Show"
    help="Which components are shown"
    value={subset}
    options={subsets}
    onchange={(value) => (subset = value)}
  />
  <Choice
    isBare
    label="Order"
    help="The order of the components"
    value={order}
    options={orders}
    onchange={(value) => (order = value)}
  />
  {#if order === "band"}
    <span class="band" title="By the variance that each explains in this band">
      <input type="number" min="0" aria-label="From Hz" bind:value={band[0]} /> to
      <input type="number" min="0" aria-label="To Hz" bind:value={band[1]} /> Hz
    </span>
  {/if}
  <Choice
    isBare
    label="Automatic cleaning"
    help="What is removed without a decision of yours"
    value={wayOf(review)}
    options={[
      ["targeted", "Remove artifacts where they are"],
      ["whole", "Subtract suggested components"],
      ["manual", "Remove only what I reject"],
    ] as const}
    onchange={chooseWay}
  />
  <button onclick={() => onopen("rules")}>Labels…</button>
  <span class="muted grow count" role="status">
    {rejectedIds(decomposition, review).length} of {components.length} rejected
  </span>
  <button onclick={() => onopen("compare")}>Compare</button>
  {#if signOff}
    <span class="signed" role="status" title="Signed off{byWhom(signOff)}">✓ Signed off</span>
  {:else}
    <button onclick={() => onopen("signOff")}>Sign off…</button>
  {/if}
</div>

<style>
  .toolbar {
    column-gap: 6px;
  }
  .toolbar :global(select) {
    field-sizing: content;
  }
  .band input {
    width: 54px;
  }
  .count {
    flex-basis: auto;
    text-align: right;
  }
  .signed {
    color: var(--event);
    font-weight: 600;
  }
</style>
