<script lang="ts">
  import Canvas from "../plots/Canvas.svelte";
  import { type Context, fillBox } from "../plots/drawing.ts";
  import { data } from "../state/data.svelte.ts";
  import { elapsed } from "../../common/text/format.ts";
  import { palette } from "../state/theme.svelte.ts";

  const {
    duration,
    start,
    seconds,
    onmove,
  }: { duration: number; start: number; seconds: number; onmove: (start: number) => void } = $props();

  function draw(context: Context, width: number, height: number): void {
    const { before, muted, event, reject } = palette();
    const x = (time: number): number => (time / duration) * width;
    const { typical = [], largest = [] } = data.overview.value ?? {};
    // Heights are logarithmic: the usual size is a quarter, and 16 times that fills the strip.
    const bars = (ratios: ArrayLike<number>, colour: string): void =>
      Array.from(ratios).forEach((ratio, column) => {
        const size = (height - 5) * Math.max(0.03, Math.min(1, 0.25 + 0.1875 * Math.log2(ratio)));
        fillBox(context, colour, 1, (column * width) / ratios.length, height - size, width / ratios.length + 0.4, size);
      });
    bars(largest, before);
    bars(typical, muted);
    for (const column of new Set(data.events.value?.events.map(({ onset }) => Math.round(x(onset)))))
      fillBox(context, event, 1, column, 0, 1, 4);
    for (const span of data.prepared.value?.badSpans ?? [])
      fillBox(context, reject, 0.5, x(span.onset), 0, Math.max(1, x(span.duration)), height);
  }

  function follow(event: PointerEvent): void {
    if (event.buttons !== 1) return;
    const strip = event.currentTarget as Element;
    strip.setPointerCapture(event.pointerId);
    const time = ((event.clientX - strip.getBoundingClientRect().left) / strip.clientWidth) * duration - seconds / 2;
    onmove(seconds >= 4 ? Math.round(time) : time);
  }
</script>

<div class="row frame small">
  <span class="muted">{elapsed(start)} / {elapsed(duration)}</span>
  <div
    class="strip grow"
    role="slider"
    tabindex="0"
    aria-label="Position"
    aria-valuemin="0"
    aria-valuemax={duration}
    aria-valuenow={start}
    onpointerdown={follow}
    onpointermove={follow}
  >
    <Canvas label="The whole recording" {draw} />
    <div class="window" style:left="{(100 * start) / duration}%" style:width="{(100 * seconds) / duration}%"></div>
  </div>
</div>

<style>
  .frame {
    gap: 0;
    padding: 3px 18px 3px 0;
    border-top: 1px solid var(--line);
    background: var(--panel);
  }
  span {
    min-width: 92px;
    padding: 0 6px;
    text-align: right;
    white-space: nowrap;
  }
  .strip {
    position: relative;
    height: 28px;
    overflow: hidden;
    cursor: pointer;
    touch-action: none;
  }
  .window {
    position: absolute;
    top: 0;
    bottom: 0;
    min-width: 4px;
    border: 1.5px solid var(--accent);
    border-radius: 2px;
    background: color-mix(in srgb, var(--accent) 18%, transparent);
  }
</style>
