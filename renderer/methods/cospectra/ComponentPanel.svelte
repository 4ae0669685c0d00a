<script lang="ts">
  import { type CospectraDetails, signatureAlong } from "../../../common/model/details/second-order.ts";
  import { extremes } from "../../../common/math/statistics.ts";
  import LineChart, { type Axis, type Line } from "../../plots/LineChart.svelte";
  import { percent } from "../../../common/text/format.ts";
  import type { ComponentPanelProps } from "../panels.ts";
  import { axesOf, decibels, type SetAxis } from "../../../common/model/details/cospectra-plots.ts";

  const MOST_TWINS = 8;
  /** A flat signature must look flat. */
  const LEAST_SPAN_DB = 6;

  const { decomposition, component }: ComponentPanelProps = $props();

  const details = $derived(decomposition.details as CospectraDetails);
  const { conditions } = $derived(details);
  const index = $derived(component.id - 1);
  const twins = $derived(details.twins[index]);
  const byCondition = $derived(signatureAlong(details, index, "condition"));

  function linesAlong({ dimension, places }: SetAxis): Line[] {
    return byCondition.map((_, condition) => ({
      x: places,
      y: signatureAlong(details, index, dimension, condition).map(decibels),
      name: conditions[condition],
      hasPoints: places.length <= 12,
    }));
  }

  function powerAxis(lines: Line[]): Axis {
    const [low, high] = extremes(lines.flatMap(({ y }) => Array.from(y)).filter(Number.isFinite));
    const min = Math.round((low + high - LEAST_SPAN_DB) / 2);
    return { title: "Power (dB/Hz)", ...(high - low < LEAST_SPAN_DB - 1 && { min, max: min + LEAST_SPAN_DB }) };
  }
</script>

<section class="stack">
  <h3>Signature</h3>
  {#if twins.length}
    <p class="small">
      Its signature is nearly that of {twins.length > 1 ? "components" : "component"}
      {twins.slice(0, MOST_TWINS).join(", ")}{twins.length > MOST_TWINS
        ? ` and ${twins.length - MOST_TWINS} more`
        : ""}, so they may still be mixed.
    </p>
  {/if}
  {#each axesOf(details).filter(({ dimension }) => dimension !== "condition") as axis (axis.dimension)}
    {@const lines = linesAlong(axis)}
    <LineChart
      label="Power of component {component.id} by {axis.dimension}"
      height={conditions.length ? 150 : 125}
      {lines}
      x={{ title: axis.title }}
      y={powerAxis(lines)}
    />
  {/each}
  {#if conditions.length > 1}
    <table class="small">
      <thead><tr><th>Condition</th><th>Relative power</th></tr></thead>
      <tbody>
        {#each conditions as name, k (name)}
          <tr>
            <td>{name}</td>
            <td>{percent(byCondition[k] / Math.max(...byCondition))}</td>
          </tr>
        {/each}
      </tbody>
    </table>
  {/if}
</section>
