<script lang="ts">
  import { clockDuration } from "../../../common/model/timeline.ts";
  import type { RecordingView } from "../../../common/api/views.ts";
  import Await from "../../controls/Await.svelte";
  import Notices from "../../controls/Notices.svelte";
  import Tabs from "../../controls/Tabs.svelte";
  import ChannelSpectra from "../../plots/ChannelSpectra.svelte";
  import { call } from "../../state/api.ts";
  import { app } from "../../state/app.svelte.ts";
  import { counted, elapsed, short, typeInSentence } from "../../../common/text/format.ts";
  import { query } from "../../state/query.svelte.ts";
  import TraceViewer from "../../traces/TraceViewer.svelte";
  import Channels from "./Channels.svelte";
  import Events from "./Events.svelte";

  const { recording }: { recording: RecordingView } = $props();

  let tab = $state("Traces");
  const spectra = query(
    () => (tab === "Spectra" ? app.pipeline.prepare.badSpans : undefined),
    () => call("view.spectra", { stage: "recorded" }),
  );
  const types = $derived(
    [...Map.groupBy(recording.channels, ({ type }) => type)].map(
      ([type, { length }]) => `${length}\u00a0${typeInSentence(type, length)}`,
    ),
  );
</script>

<div class="step">
  <div class="work">
    {#if tab === "Traces"}
      <TraceViewer {recording} stage="recorded" />
    {:else if tab === "Spectra"}
      <div class="card stack grow plot">
        <Await query={spectra}>{#snippet children(spectra)}<ChannelSpectra {recording} {spectra} />{/snippet}</Await>
      </div>
    {:else}
      <Channels {recording} />
    {/if}
  </div>
  <aside class="side">
    <Tabs tabs={["Traces", "Spectra", "Channels"]} bind:chosen={tab} />
    <dl class="facts">
      <dt>Format</dt>
      <dd>{recording.format}</dd>
      <dt>Start</dt>
      <dd>{recording.startTime?.slice(0, 19).replace("T", " ") ?? "unknown"}</dd>
      <dt>Length</dt>
      <dd>
        {elapsed(clockDuration(recording))} at {short(recording.samplingRate, 7)} Hz{#if recording.segments.length > 1}, {counted(
            recording.segments.length,
            recording.hasTrials ? "trial" : "segment",
          )}{/if}
      </dd>
      <dt>Channels</dt>
      <dd>{types.join(", ")}</dd>
    </dl>
    <Notices lines={[recording.isSimulated && "This recording is simulated.", ...recording.warnings]} />
    <Events ongo={() => (tab = "Traces")} />
  </aside>
</div>

<style>
  .plot {
    margin: 12px;
  }
  aside {
    width: 260px;
  }
</style>
