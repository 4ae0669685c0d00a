<script lang="ts">
  import type { RecordingView } from "../../../common/api/views.ts";
  import Notices from "../../controls/Notices.svelte";
  import Tabs from "../../controls/Tabs.svelte";
  import { data } from "../../state/data.svelte.ts";
  import TraceViewer from "../../traces/TraceViewer.svelte";
  import BadData from "./BadData.svelte";
  import { markSpans, toggleChannel } from "./marks.ts";
  import Runs from "./Runs.svelte";
  import Signal from "./Signal.svelte";

  const { recording }: { recording: RecordingView } = $props();

  let tab = $state("Bad data");
  const rank = $derived(data.prepared.value?.rank);
  const toMilliseconds = (seconds: number): number => Math.round(1000 * seconds) / 1000;
</script>

<div class="step">
  <div class="work">
    <TraceViewer
      {recording}
      stage="prepared"
      onchannel={toggleChannel}
      onspan={(from, to) =>
        markSpans([{ onset: toMilliseconds(from), duration: toMilliseconds(to - from), reason: "" }])}
    />
  </div>
  <aside class="side">
    <Tabs tabs={["Bad data", "Signal", "Runs"]} bind:chosen={tab} />
    <Notices lines={[data.prepared.error, ...(data.prepared.value?.warnings ?? [])]} />
    {#if tab === "Bad data"}<BadData
        hasEeg={recording.channels.some(({ type }) => type === "eeg")}
      />{:else if tab === "Signal"}<Signal {recording} />{:else}<Runs />{/if}
    {#if rank}<p class="rank small"><b>Rank at most {rank.rank}</b> <span class="muted">({rank.note})</span></p>{/if}
  </aside>
</div>

<style>
  .rank {
    margin-top: auto;
  }
</style>
