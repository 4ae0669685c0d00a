<script lang="ts">
  import type { Dipole, Sphere } from "../../common/model/head.ts";
  import { DIPOLE_VIEWS, dipoleInView } from "../../common/plot/plot-geometry.ts";
  import { palette } from "../state/theme.svelte.ts";
  import Canvas from "./Canvas.svelte";
  import { type Context, strokeHead, strokeSegment, writeText } from "./drawing.ts";

  const { sphere, dipoles }: { sphere: Sphere; dipoles: Dipole[] } = $props();

  function draw(context: Context, width: number, height: number): void {
    const { muted, reject } = palette();
    const radius = Math.min(width / 7.4, (height - 16) / 2.3);
    DIPOLE_VIEWS.forEach(({ name, axes, sides }, view) => {
      const [x, y] = [((view + 0.5) * width) / 3, 1.15 * radius];
      context.lineWidth = 1;
      context.save();
      context.translate(x, y);
      if (view === 0) strokeHead(context, muted, 0, 0, radius);
      else {
        context.strokeStyle = muted;
        context.beginPath();
        context.arc(0, 0, radius, 0, 2 * Math.PI);
        context.stroke();
      }
      [...sides].forEach((side, index) =>
        writeText(context, muted, side, (index ? 0.98 : -0.98) * radius, -0.85 * radius, "center"),
      );
      context.lineWidth = 2;
      for (const dipole of dipoles) {
        const [footX, footY, tipX, tipY] = dipoleInView(dipole, sphere, axes, radius);
        strokeSegment(context, reject, footX, footY, tipX, tipY);
        context.fillStyle = reject;
        context.beginPath();
        context.arc(footX, footY, 3.5, 0, 2 * Math.PI);
        context.fill();
      }
      context.restore();
      writeText(context, muted, name, x, height - 7, "center");
    });
  }
</script>

<div><Canvas label="The dipole in three views of the head" {draw} /></div>

<style>
  div {
    height: 100px;
  }
</style>
