<script lang="ts">
  import { briefChannelName } from "../../common/text/format.ts";
  import { scalpRadii } from "../../common/plot/scalp.ts";
  import type { ChannelView } from "../../common/api/views.ts";
  import { palette } from "../state/theme.svelte.ts";
  import Canvas from "./Canvas.svelte";
  import { type Context, strokeHead, writeText } from "./drawing.ts";

  const { channels, bad }: { channels: ChannelView[]; bad: string[] } = $props();

  function draw(context: Context, width: number, height: number): void {
    const { muted, accent, reject, text } = palette();
    const { head, disc } = scalpRadii(channels.map(({ point }) => point!));
    const unit = (Math.min(width, height) / 2 - 12) / Math.max(disc, 1.14 * head);
    strokeHead(context, muted, width / 2, height / 2, unit * head);
    for (const { name, point } of channels) {
      const [x, y] = [width / 2 + unit * point![0], height / 2 - unit * point![1]];
      const isBad = bad.includes(name);
      writeText(context, isBad ? reject : accent, isBad ? "✕" : "●", x, y, "center");
      if (isBad || channels.length <= unit / 2.4) writeText(context, text, briefChannelName(name), x, y + 11, "center");
    }
  }
</script>

<Canvas label="Sensor positions" {draw} />
