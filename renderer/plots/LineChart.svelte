<script lang="ts" module>
  import {
    Chart,
    type ChartOptions,
    Legend,
    LinearScale,
    LineController,
    LineElement,
    LogarithmicScale,
    type Plugin,
    PointElement,
  } from "chart.js";

  Chart.register(Legend, LinearScale, LineController, LineElement, LogarithmicScale, PointElement);
  Chart.defaults.font = { family: "Inter, system-ui, sans-serif", size: 11 };

  export interface Line {
    x: ArrayLike<number>;
    y: ArrayLike<number>;
    /** By default the next of the series colours. */
    colour?: string;
    width?: number;
    /** Lines that have a name are in the legend. */
    name?: string;
    hasPoints?: boolean;
  }

  export interface Axis {
    /** With the unit. */
    title: string;
    isLog?: boolean;
    /** For counts, between which there are no ticks. */
    isWhole?: boolean;
    min?: number;
    max?: number;
  }
</script>

<script lang="ts">
  import { untrack } from "svelte";
  import { short } from "../../common/text/format.ts";
  import { palette, seriesColour } from "../state/theme.svelte.ts";
  import { ticksBetween } from "../../common/plot/plot-geometry.ts";
  import { strokeSegment } from "./drawing.ts";

  interface Props {
    label: string;
    lines: Line[];
    x: Axis;
    y: Axis;
    /** In pixels. Without it the chart fills its parent. */
    height?: number;
    /** Where on x to draw a cursor, and what to call when the pointer moves it. */
    cursor?: number;
    oncursor?: (x: number) => void;
  }
  const { label, lines, x, y, height, cursor, oncursor }: Props = $props();

  let chart = $state.raw<Chart<"line">>();

  const cursorPlugin: Plugin<"line"> = {
    id: "cursor",
    afterDraw({ ctx, scales, chartArea }) {
      if (untrack(() => cursor) === undefined || !scales.x) return;
      const at = scales.x.getPixelForValue(untrack(() => cursor!));
      ctx.lineWidth = 1;
      strokeSegment(ctx, palette().reject, at, chartArea.top, at, chartArea.bottom);
    },
  };

  function scaleOf(
    { title, isLog, isWhole, min, max }: Axis,
    bounds: "data" | "ticks",
  ): NonNullable<ChartOptions<"line">["scales"]>[string] {
    const { muted, line } = palette();
    const isLabelled = (value: number): boolean => !isLog || /^1e/.test(Number(value.toPrecision(3)).toExponential());
    return {
      type: isLog ? "logarithmic" : "linear",
      min,
      max,
      bounds,
      title: { display: true, text: title, color: muted, padding: 0 },
      grid: { color: line, tickLength: 4 },
      border: { color: line },
      afterBuildTicks(axis) {
        if (!isLog)
          axis.ticks = ticksBetween(axis.min, axis.max, axis.isHorizontal() ? axis.maxWidth / 44 : axis.maxHeight / 26)
            .filter((value) => !isWhole || Number.isInteger(value))
            .map((value) => ({ value }));
      },
      ticks: {
        color: muted,
        maxRotation: 0,
        includeBounds: false,
        autoSkipPadding: 8,

        callback: (value) => (isLabelled(Number(value)) ? short(Number(value)) : null),
      },
    };
  }

  function create(canvas: HTMLCanvasElement): () => void {
    const created = new Chart(canvas, {
      type: "line",
      data: { datasets: [] },
      plugins: [cursorPlugin],
      options: { maintainAspectRatio: false, events: [] },
    });
    chart = created;
    return () => created.destroy();
  }

  $effect(() => {
    if (!chart) return;
    chart.data.datasets = lines.map((line, index) => ({
      label: line.name,
      data: Array.from(line.y, (value, at) => ({ x: line.x[at], y: Number.isFinite(value) ? value : NaN })),
      borderColor: line.colour ?? seriesColour(index),
      backgroundColor: line.colour ?? seriesColour(index),
      borderWidth: line.width ?? 1.5,
      pointRadius: line.hasPoints ? 2.5 : 0,
    }));
    const legend = {
      display: lines.some(({ name }) => name),
      labels: {
        color: palette().muted,
        boxWidth: 14,
        boxHeight: 1,
        padding: 6,
        filter: ({ text }: { text?: string }) => Boolean(text),
      },
    };
    chart.options = {
      maintainAspectRatio: false,
      events: [],
      animation: false,
      parsing: false,
      scales: { x: scaleOf(x, "data"), y: scaleOf(y, "ticks") },
      plugins: { legend },
    };
    chart.update();
  });

  $effect(() => {
    if (cursor !== undefined) chart?.draw();
  });

  function onpointermove({ offsetX }: PointerEvent): void {
    if (chart && offsetX >= chart.chartArea.left && offsetX <= chart.chartArea.right)
      oncursor?.(chart.scales.x.getValueForPixel(offsetX)!);
  }
</script>

<div role="img" aria-label={label} style:height={height ? `${height}px` : "100%"}>
  <div class="inner"><canvas {onpointermove} {@attach create}></canvas></div>
</div>

<style>
  div {
    position: relative;
    width: 100%;
  }
  .inner {
    position: absolute;
    inset: 0;
  }
</style>
