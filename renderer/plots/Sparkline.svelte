<!-- A shape without axes, for a card. -->
<script lang="ts">
  import { extremes } from "../../common/math/statistics.ts";
  import { palette } from "../state/theme.svelte.ts";
  import Canvas from "./Canvas.svelte";
  import { type Context, strokeLine } from "./drawing.ts";

  const { label, values }: { label: string; values: Float32Array } = $props();

  function draw(context: Context, width: number, height: number): void {
    const [least, greatest] = extremes(values.filter(Number.isFinite));
    const y = (index: number): number => 1 + ((height - 2) * (greatest - values[index])) / (greatest - least || 1);
    context.lineWidth = values.length > width ? 0.6 : 1.2;
    strokeLine(context, palette().trace, values.length, (index) => (width * index) / (values.length - 1), y);
  }
</script>

<Canvas {label} {draw} />
