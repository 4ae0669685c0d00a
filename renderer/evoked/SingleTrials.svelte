<!-- One component in single trials. It fills its flex parent. -->
<script lang="ts" module>
  const TABS = ["Waveform", "Latency", "Amplitude", "Composite", "Save"];

  /** It outlives a decomposition, so that the next is seen in the same view. */
  let tab = $state(TABS[0]);
</script>

<script lang="ts">
  import { ESTIMATES, type Estimate, type SourceRequest } from "../../common/model/evoked.ts";
  import Await from "../controls/Await.svelte";
  import Choice from "../controls/Choice.svelte";
  import Tabs from "../controls/Tabs.svelte";
  import type { ComponentPanelProps } from "../methods/panels.ts";
  import { call } from "../state/api.ts";
  import { trialsKey } from "../state/data.svelte.ts";
  import { query } from "../state/query.svelte.ts";
  import Alignment from "./Alignment.svelte";
  import CompositePlot from "./CompositePlot.svelte";
  import { estimateName } from "./plotting.ts";
  import TrialExports from "./TrialExports.svelte";
  import TrialValues from "./TrialValues.svelte";

  const { recording, decomposition, component }: ComponentPanelProps = $props();

  const ORDERS = [
    ["latency", "By latency"],
    ["time", "By time"],
    ["reactionTime", "By reaction time"],
  ] as const;

  let estimate = $state<Estimate>("model");
  let order = $state<SourceRequest["order"]>("latency");
  let picked = $state<string | null>(null);

  const list = query(trialsKey, () => call("view.trials"));
  const conditions = $derived(list.value?.conditions ?? []);
  const fitted = $derived(conditions.filter((name) => decomposition.fitConditions?.includes(name) ?? true));
  const condition = $derived(fitted.length > 1 && fitted.includes(picked!) ? picked : null);
  const isOfSource = $derived(TABS.indexOf(tab) < 3);
  const request = $derived({ component: component.id, estimate, condition, order });
  const source = query(
    () => (isOfSource ? [trialsKey(), decomposition.fingerprint, request] : undefined),
    async () => ({ fingerprint: decomposition.fingerprint, ...(await call("evoked.source", request)) }),
  );
  const shown = $derived(
    source.value?.component === component.id && source.value.fingerprint === decomposition.fingerprint
      ? source.value
      : undefined,
  );
</script>

<section class="grow" aria-label="Single trials" aria-busy={source.isLoading}>
  <div class="toolbar">
    <Tabs tabs={TABS} bind:chosen={tab} />
    <span class="grow"></span>
    {#if shown}
      {#if tab === "Waveform"}
        {#if fitted.length > 1}
          <Choice
            isBare
            label="Condition"
            help="The condition whose trials are shown"
            value={condition}
            options={[[null, "All conditions"] as const, ...fitted.map((name) => [name, name] as const)]}
            onchange={(name) => (picked = name)}
          />
        {/if}
        <Choice
          isBare
          label="Order of the trials"
          help="What the rows of the trial images are sorted by"
          value={order}
          options={ORDERS}
          onchange={(value) => (order = value)}
        />
      {/if}
      <Choice
        label={tab === "Waveform" ? "Align by" : "From"}
        help="Where latencies come from: the trial model, or single-channel estimation on one signal alone"
        value={shown.estimate}
        options={ESTIMATES.filter((key) => shown.estimates[key]).map((key) => [key, estimateName(key, shown)] as const)}
        onchange={(value) => (estimate = value)}
      />
    {/if}
  </div>
  <div class="stack grow body">
    {#if tab === "Composite"}
      <Await query={list}>
        {#snippet children({ conditions })}<CompositePlot {recording} {decomposition} {conditions} />{/snippet}
      </Await>
    {:else if tab === "Save"}
      <TrialExports {recording} {decomposition} {component} />
    {:else}
      <Await query={{ ...source, value: shown }}>
        {#snippet children(source)}
          {#if tab === "Waveform"}
            <Alignment {decomposition} {source} {condition} {order} />
          {:else}
            <TrialValues {decomposition} {source} {conditions} of={tab === "Latency" ? "latencies" : "amplitudes"} />
          {/if}
        {/snippet}
      </Await>
    {/if}
  </div>
</section>

<style>
  section {
    display: flex;
    flex-direction: column;
    background: var(--panel);
  }
  .toolbar :global(select) {
    max-width: 125px;
  }
  .body {
    padding: 8px 10px;
    overflow-y: auto;
  }
  .body :global(.plots) {
    display: flex;
    flex: 1;
    gap: 12px;
    min-height: 170px;
  }
  .body :global(.plots > figure) {
    display: grid;
    flex: 1;
    grid-template: auto minmax(0, 1fr) / minmax(0, 1fr);
    gap: 2px;
    min-width: 0;
  }
  .body :global(figcaption) {
    font-size: 12px;
    font-weight: 600;
  }
</style>
