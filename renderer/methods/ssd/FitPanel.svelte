<script lang="ts">
  import type { SsdDetails } from "../../../common/model/details/second-order.ts";
  import LineChart from "../../plots/LineChart.svelte";
  import { counted } from "../../../common/text/format.ts";
  import { palette } from "../../state/theme.svelte.ts";
  import type { FitPanelProps } from "../panels.ts";

  const { decomposition }: FitPanelProps = $props();

  const { lowHz, highHz, against, ratios, chanceRatio } = $derived(decomposition.details as SsdDetails);
  const ids = $derived(ratios.map((_, k) => k + 1));
  const chanceLines = $derived(
    chanceRatio
      ? [{ x: [0, ids.length + 1], y: [chanceRatio, chanceRatio], name: "Chance", colour: palette().muted }]
      : [],
  );
</script>

<section class="card stack">
  <h2>How far {lowHz} to {highHz} Hz stands out</h2>
  <p class="muted small">
    Power density in the band over that {against === "flanks" ? "in its flanks" : "of all frequencies"}.
    {#if chanceRatio}
      Above what noise alone would give: {counted(ratios.filter((ratio) => ratio > chanceRatio).length, "component")}.
    {/if}
  </p>
  <LineChart
    label="Power ratio of each component"
    height={200}
    lines={[{ x: ids, y: ratios, hasPoints: true, name: chanceRatio ? "Components" : undefined }, ...chanceLines]}
    x={{ title: "Component", isWhole: true, min: 0, max: Math.max(5, ids.length + 1) }}
    y={{ title: "Power ratio", isLog: ratios.every((ratio) => ratio > 0) }}
  />
</section>
