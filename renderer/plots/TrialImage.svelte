<script lang="ts">
  import { quantile } from "../../common/math/statistics.ts";
  import type { UnitScale } from "../../common/model/units.ts";
  import type { TrialImage } from "../../common/api/views.ts";
  import Heatmap from "./Heatmap.svelte";

  const { image, scale, height }: { image: TrialImage; scale: UnitScale; height?: number } = $props();

  const rows = $derived(image.rows.map((row) => row.map((value) => value * scale.factor)));
  const limit = $derived(
    quantile(
      rows.map((row) => quantile(row.map(Math.abs), 0.98)),
      0.6,
    ),
  );
  const isSorted = $derived(image.reactionTimes.some((time) => time !== null));
</script>

<Heatmap
  label="Trial image"
  {rows}
  {height}
  scale="signed"
  range={[-limit, limit]}
  unit={scale.unit}
  x={{ title: "Time (ms)", span: [1000 * image.times[0], 1000 * image.times.at(-1)!] }}
  y={{ title: isSorted ? "Trials by reaction time" : "Trials", span: [1, image.trialCount] }}
  overlay={image.reactionTimes.map((time) => time && 1000 * time)}
/>
