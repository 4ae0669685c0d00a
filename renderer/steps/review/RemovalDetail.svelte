<!-- What one removal took, with its map and curves. -->
<script lang="ts">
  import type { RecordingView } from "../../../common/api/views.ts";
  import {
    describeRemoval,
    REMOVAL_NAMES,
    type RemovalKind,
    type RemovalView,
  } from "../../../common/model/removals.ts";
  import { removalCurves } from "../../../common/plot/removal-curves.ts";
  import { scalpLayouts } from "../../../common/plot/scalp-layout.ts";
  import { briefChannelName } from "../../../common/text/format.ts";
  import LineChart from "../../plots/LineChart.svelte";
  import ScalpMap from "../../plots/ScalpMap.svelte";
  import { palette } from "../../state/theme.svelte.ts";
  import RemovalEvents from "./RemovalEvents.svelte";

  interface Props {
    recording: RecordingView;
    kind: RemovalKind;
    isOn: boolean;
    view: RemovalView | undefined;
    /** Brings a time into the traces. */
    onshow: (time: number) => void;
  }
  const { recording, kind, isOn, view, onshow }: Props = $props();

  const HOW: Record<RemovalKind, string> = {
    eyes: "Blinks and eye movements are subtracted only while they last.",
    heart: "Only what repeats with each heartbeat is subtracted.",
    muscle: "Muscle activity is lowered only at high frequencies, where and when it is found.",
    mains: "Only the mains frequency and its harmonics are subtracted.",
  };
  const layouts = $derived(scalpLayouts(recording.channels, view?.map?.channels ?? []));
</script>

<section class="stack">
  <h2>{REMOVAL_NAMES[kind]}</h2>
  <p class="muted small">{HOW[kind]}</p>
  {#if !isOn}
    <p>This removal is switched off. Tick its card to switch it on.</p>
  {:else if view}
    <p>{describeRemoval(view)}</p>
  {/if}
</section>

{#if isOn && view}
  {#if kind !== "mains"}<RemovalEvents {kind} events={view.events} {onshow} />{/if}
  {#if view.curves && view.map}
    {@const { x, before, after, xTitle, yTitle } = removalCurves(view.curves)}
    {@const title = `${view.curves.caption} at ${briefChannelName(view.channel!)}`}
    <section class="stack">
      <h3>{title}</h3>
      <LineChart
        label={title}
        height={150}
        lines={[
          { x, y: after, name: "After", colour: palette().accent },
          { x, y: before, name: "Before", colour: palette().before },
        ]}
        x={{ title: xTitle }}
        y={{ title: yTitle }}
      />
      {#if layouts.length}
        <h3>{view.map.isSigned ? "Taken at the peak" : "Taken, root mean square"}</h3>
        <div class="row wrap maps">
          {#each layouts as layout (layout.type)}
            <ScalpMap
              {layout}
              values={view.map.values}
              size={126}
              scale={view.map.isSigned ? undefined : "size"}
              isDetailed
            />
          {/each}
        </div>
      {/if}
    </section>
  {/if}
{/if}

<style>
  .maps {
    align-items: start;
    justify-content: center;
  }
</style>
