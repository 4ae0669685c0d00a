<!-- A canvas that fills its parent's box, is sharp on any screen, and is drawn again when anything that `draw` reads changes. -->
<script lang="ts">
  import type { Draw } from "./drawing.ts";

  const { label, draw }: { label: string; draw: Draw } = $props();

  let width = $state(0);
  let height = $state(0);

  function paint(canvas: HTMLCanvasElement): void {
    if (!width || !height) return;
    const size = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
    // Setting the size allocates the pixels anew, even if it is the same.
    if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
    const context = canvas.getContext("2d")!;
    context.reset();
    context.scale(canvas.width / width, canvas.height / height);
    context.font = "11px Inter, system-ui, sans-serif";
    context.textBaseline = "middle";
    context.lineJoin = "round";
    draw(context, width, height);
  }
</script>

<div role="img" aria-label={label} bind:clientWidth={width} bind:clientHeight={height}>
  <canvas {@attach paint}></canvas>
</div>

<style>
  div {
    position: relative;
    width: 100%;
    height: 100%;
  }
  canvas {
    position: absolute;
    inset: 0;
    width: 100%;
    height: 100%;
  }
</style>
