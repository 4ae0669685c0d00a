<!-- The composite single-trial plot of Kohl 2013, 4.3.4. -->
<script lang="ts" module>
  /** What the user has chosen, kept while other views are shown: both stimuli, the first alone, the second alone. */
  let picked = $state<string[]>([]);
</script>

<script lang="ts">
  import { CHANCE_ERROR } from "../../common/model/evoked.ts";
  import { scalpLayouts } from "../../common/plot/scalp-layout.ts";
  import Await from "../controls/Await.svelte";
  import Choice from "../controls/Choice.svelte";
  import Notices from "../controls/Notices.svelte";
  import type { FitPanelProps } from "../methods/panels.ts";
  import Heatmap from "../plots/Heatmap.svelte";
  import ScalpMap from "../plots/ScalpMap.svelte";
  import { call } from "../state/api.ts";
  import { app } from "../state/app.svelte.ts";
  import { trialsKey } from "../state/data.svelte.ts";
  import { job } from "../state/job.svelte.ts";
  import { query } from "../state/query.svelte.ts";
  import { colourLimit } from "./plotting.ts";

  const { recording, decomposition, conditions }: FitPanelProps & { conditions: string[] } = $props();

  const ROLES = ["Both stimuli", "First alone", "Second alone"];

  /** The one condition of the fit, or else the one with the longest name, as AV is among A and V. */
  function guessRoles(): string[] {
    const seen = conditions.filter((name) => decomposition.fitConditions?.includes(name));
    const both = seen.length === 1 ? seen[0] : conditions.toSorted((a, b) => b.length - a.length)[0];
    return [both, ...conditions.filter((name) => name !== both).slice(0, 2)];
  }

  const roles = $derived(picked.length && picked.every((name) => conditions.includes(name)) ? picked : guessRoles());
  const layout = $derived(scalpLayouts(recording.channels, decomposition.channels)[0]);
  const isTest = $derived(String(decomposition.fitConditions) === roles[0]);
  const composite = query(
    () => (conditions.length > 2 ? [trialsKey(), decomposition.fingerprint, roles] : undefined),
    () => call("evoked.composite", { both: roles[0], alone: [roles[1], roles[2]] }),
  );

  /** A condition that has another role swaps with the one that it replaces. */
  function assign(role: number, name: string): void {
    picked = roles.map((other, index) => (index === role ? name : other === name ? roles[role] : other));
  }

  async function refit(): Promise<void> {
    const { method, parameters, seed } = decomposition;
    const changes = { method, parameters, seed, fitOn: "trials", fitConditions: [roles[0]] };
    if (await app.edit(`Fit on ${roles[0]} alone`, ({ separate }) => Object.assign(separate, changes)))
      await job.decompose();
  }

  /** The first block at the top, and a clear line between blocks. */
  function stacked(blocks: Float32Array[][]): Float32Array[] {
    const gap = new Array<Float32Array>(Math.ceil(blocks[0].length / 30)).fill(blocks[0][0].map(() => NaN));
    return blocks.toReversed().flatMap((rows, index) => (index ? [...gap, ...rows] : rows));
  }
</script>

{#if conditions.length < 3}
  <div class="empty">
    <p>
      This plot needs three conditions: two stimuli together, and each alone, such as AV, A and V. Define them in the
      Trials step.
    </p>
  </div>
{:else}
  <div class="row wrap small">
    {#each ROLES as label, role (label)}
      <Choice
        {label}
        help="Which condition of the paradigm plays this part"
        value={roles[role]}
        options={conditions.map((name) => [name, name] as const)}
        onchange={(name) => assign(role, name)}
      />
    {/each}
    <span class="grow"></span>
    {#if !isTest && app.method(decomposition.method)}
      <button disabled={job.isRunning} onclick={refit}>Fit on {roles[0]} alone</button>
    {/if}
  </div>
  <Await query={{ ...composite, ...(composite.isLoading && { value: undefined, error: undefined }) }}>
    {#snippet children({ filters, images, times, conditions: cut, error, warnings })}
      <Notices lines={warnings} />
      <div class="plots">
        {#each filters as { condition, component }, k (condition)}
          {@const limit = colourLimit(images[k][0])}
          <figure>
            <figcaption class="clip">Filter for {condition}: component {component}</figcaption>
            <Heatmap
              label="Composite plot of the filter for {condition}"
              rows={stacked(images[k])}
              scale="signed"
              range={[-limit, limit]}
              unit="SD"
              x={{ title: "Time (ms)", span: [1000 * times[0], 1000 * times.at(-1)!] }}
              y={{ title: "Trials", span: cut.map(({ name, count }) => `${name} (${count})`).reverse() }}
            />
          </figure>
        {/each}
        <div class="stack small verdict">
          <p role="status">
            <b>Unmixing error {error.toFixed(3)}</b><br />
            <span class="muted">
              {error < CHANCE_ERROR ? "Below" : "Not below"}
              {CHANCE_ERROR}, the limit of chance.
            </span>
          </p>
          {#each filters as { condition, component, reference, angleDegrees } (condition)}
            <div class="row">
              {#if layout}<ScalpMap {layout} values={reference} size={72} />{/if}
              <p>Map of {condition} alone: {angleDegrees.toFixed(1)}° from component {component}</p>
            </div>
          {/each}
        </div>
      </div>
      <p class="muted small">
        A filter that separates shows its response in {cut[0].name} and in its own condition, and only noise in the other.
      </p>
    {/snippet}
  </Await>
{/if}

<style>
  .verdict {
    flex: none;
    width: 180px;
    overflow-wrap: anywhere;
  }
</style>
