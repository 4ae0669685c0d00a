<!-- A shape without axes, for a card. -->
<script lang="ts">
  import { extremes } from "../../common/math/statistics.ts";
  import { palette } from "../state/theme.svelte.ts";
  import Canvas from "./Canvas.svelte";
  import { type Context, strokeLine } from "./drawing.ts";

  /** `behind` is drawn in grey under the values, on the same scale. */
  const { label, values, behind }: { label: string; values: Float32Array; behind?: Float32Array } = $props();

  function draw(context: Context, width: number, height: number): void {
    const [least, greatest] = extremes([...values, ...(behind ?? [])].filter(Number.isFinite));
    const x = (index: number): number => (width * index) / (values.length - 1);
    const y = (of: Float32Array) => (index: number) =>
      1 + ((height - 2) * (greatest - of[index])) / (greatest - least || 1);
    context.lineWidth = values.length > width && !behind ? 0.6 : 1.2;
    if (behind) strokeLine(context, palette().before, behind.length, x, y(behind));
    strokeLine(context, behind ? palette().accent : palette().trace, values.length, x, y(values));
  }
</script>

<Canvas {label} {draw} />
