<script lang="ts">
  import type { Dipole, Sphere } from "../../common/head.ts";
  import { palette } from "../state/theme.svelte.ts";
  import Canvas from "./Canvas.svelte";
  import { type Context, strokeHead, strokeSegment, writeText } from "./drawing.ts";

  const { sphere, dipoles }: { sphere: Sphere; dipoles: Dipole[] } = $props();

  /** The axes of the head frame that point right and up in each view. */
  const VIEWS = [
    { name: "From above", axes: [0, 1], sides: "LR" },
    { name: "From behind", axes: [0, 2], sides: "LR" },
    { name: "From the right", axes: [1, 2], sides: "PA" },
  ];

  function draw(context: Context, width: number, height: number): void {
    const { muted, reject } = palette();
    const radius = Math.min(width / 7.4, (height - 16) / 2.3);
    VIEWS.forEach(({ name, axes: [across, up], sides }, view) => {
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
      for (const { position, orientation } of dipoles) {
        const [dx, dy] = [across, up].map((axis) => (radius * (position[axis] - sphere.centre[axis])) / sphere.radius);
        strokeSegment(
          context,
          reject,
          dx,
          -dy,
          dx + 0.4 * radius * orientation[across],
          -dy - 0.4 * radius * orientation[up],
        );
        context.fillStyle = reject;
        context.beginPath();
        context.arc(dx, -dy, 3.5, 0, 2 * Math.PI);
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
