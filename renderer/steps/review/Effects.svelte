<!-- What the decisions do to the data, from several sides. -->
<script lang="ts">
  import type { Component, Decomposition } from "../../../common/model/decomposition.ts";
  import { TYPE_NAMES } from "../../../common/text/format.ts";
  import { columnOf } from "../../../common/math/matrix.ts";
  import { type ChannelType, isBrainType } from "../../../common/model/recording.ts";
  import type { RecordingView } from "../../../common/api/views.ts";
  import Check from "../../controls/Check.svelte";
  import Choice from "../../controls/Choice.svelte";
  import Tabs from "../../controls/Tabs.svelte";
  import SingleTrials from "../../evoked/SingleTrials.svelte";
  import { trialsKey } from "../../state/data.svelte.ts";
  import { handleKeys } from "../../state/keys.ts";
  import TraceViewer from "../../traces/TraceViewer.svelte";
  import EffectOnAverages from "./EffectOnAverages.svelte";
  import EffectOnEvents from "./EffectOnEvents.svelte";
  import EffectOnSpectra from "./EffectOnSpectra.svelte";

  interface Props {
    recording: RecordingView;
    decomposition: Decomposition;
    component: Component;
    /** The channel to bring into view, in place of that at which the component is strongest. */
    channel?: string;
    /** The tab that was asked for; by default the one that suits the method. */
    wanted: string | undefined;
  }
  let { recording, decomposition, component, channel, wanted = $bindable() }: Props = $props();

  const PLOTS: Partial<Record<string, typeof EffectOnSpectra>> = {
    Spectra: EffectOnSpectra,
    "Blinks and heartbeats": EffectOnEvents,
    Averages: EffectOnAverages,
  };

  let showsRemoved = $state(false);
  let picked = $state<ChannelType>();

  const tabs = $derived([
    "Traces",
    "Spectra",
    "Blinks and heartbeats",
    ...(trialsKey() ? ["Averages", "Single trials"] : []),
  ]);
  const tab = $derived(
    tabs.find((name) => name === (wanted ?? (decomposition.trialModel && "Single trials"))) ?? tabs[0],
  );
  const Plot = $derived(PLOTS[tab]);
  const types = $derived((Object.keys(component.variance) as ChannelType[]).filter(isBrainType));
  const type = $derived(types.find((other) => other === picked) ?? types.at(0));

  /** Where the map is largest, within the sensor type of which the component explains most. */
  const strongest = $derived.by(() => {
    const [main] = types.toSorted((a, b) => component.variance[b]! - component.variance[a]!);
    const ofType = new Set(recording.channels.filter(({ type }) => type === main).map(({ name }) => name));
    const map = columnOf(decomposition.mixing, component.id - 1);
    const sizes = decomposition.channels.map((name, row) => (ofType.has(name) ? Math.abs(map[row]) : 0));
    return decomposition.channels[sizes.indexOf(Math.max(...sizes))];
  });

  function onkeydown(event: KeyboardEvent): void {
    handleKeys(event, {
      v: () => (wanted = tabs[(tabs.indexOf(tab) + 1) % tabs.length]),
      d: () => (showsRemoved = !showsRemoved),
    });
  }
</script>

<svelte:window {onkeydown} />

<div class="toolbar">
  <Tabs {tabs} bind:chosen={() => tab, (name) => (wanted = name)} />
  <span class="grow"></span>
  {#if Plot && types.length > 1}
    <Choice
      isBare
      label="Sensor type"
      value={type}
      options={types.map((other) => [other, TYPE_NAMES[other]] as const)}
      onchange={(value) => (picked = value)}
    />
  {/if}
  {#if tab !== "Single trials"}
    <Check
      label="Removed part alone"
      help="Shows what the cleaning takes out of the data (D)"
      checked={showsRemoved}
      onchange={(on) => (showsRemoved = on)}
    />
  {/if}
</div>
{#if tab === "Traces"}
  <TraceViewer
    {recording}
    stage={showsRemoved ? "removed" : "cleaned"}
    component={component.id}
    follow={channel ?? strongest}
  />
{:else if !Plot}
  <SingleTrials {recording} {decomposition} {component} />
{:else if type}
  <div class="stack grow plot"><Plot {recording} {type} {showsRemoved} /></div>
{:else}
  <p class="empty">The decomposition has no EEG or MEG channels.</p>
{/if}

<style>
  .toolbar {
    padding-block: 2px;
  }
  .plot {
    padding: 8px 12px;
    background: var(--panel);
  }
</style>
