<script lang="ts">
  import type { RecordingView } from "../../../common/api/views.ts";
  import { REMOVAL_NAMES, type RemovalKind, type RemovalView } from "../../../common/model/removals.ts";
  import { removalCurves } from "../../../common/plot/removal-curves.ts";
  import { scalpLayouts } from "../../../common/plot/scalp-layout.ts";
  import { percent } from "../../../common/text/format.ts";
  import Tick from "../../controls/Tick.svelte";
  import ScalpMap from "../../plots/ScalpMap.svelte";
  import Sparkline from "../../plots/Sparkline.svelte";

  interface Props {
    recording: RecordingView;
    kind: RemovalKind;
    isOn: boolean;
    /** Undefined while it is off, or has yet to be worked out. */
    view: RemovalView | undefined;
    isLoading: boolean;
    isSelected: boolean;
    onchoose: () => void;
    onswitch: (isOn: boolean) => unknown;
  }
  const { recording, kind, isOn, view, isLoading, isSelected, onchoose, onswitch }: Props = $props();

  const name = $derived(REMOVAL_NAMES[kind]);
  const shown = $derived(isOn && view?.found ? view : undefined);
  const type = $derived(recording.channels.find((channel) => channel.name === shown?.channel)?.type);
  const layout = $derived(
    scalpLayouts(recording.channels, shown?.map?.channels ?? []).find((one) => one.type === type),
  );
  const curves = $derived(shown?.curves && removalCurves(shown.curves));
</script>

<li class:isActive={shown} class:isSelected>
  <span class="row head small">
    <b class="grow">{name}</b>
    {#if shown}<span class="muted">{percent(Math.max(...Object.values(shown.variance)))}</span>{/if}
  </span>
  <button
    class="face"
    aria-label="Removal of {name.toLowerCase()}"
    aria-current={isSelected}
    title={shown?.found}
    onclick={onchoose}
  >
    {#if shown}
      <span class="row plots">
        {#if layout}
          <ScalpMap {layout} values={shown.map!.values} size={50} scale={shown.map!.isSigned ? undefined : "size"} />
        {/if}
        {#if curves}<span class="curve grow">
            <Sparkline label="Before and after" values={curves.after} behind={curves.before} />
          </span>{/if}
      </span>
    {/if}
  </button>
  <span class="small clip found" class:muted={!shown}>
    {shown?.found ?? (!isOn ? "Switched off" : isLoading ? "Looking…" : "Nothing removed")}
  </span>
  <Tick
    name="Remove {name.toLowerCase()}"
    help="Whether this artifact is removed where it is found"
    checked={isOn}
    onchange={onswitch}
  />
</li>

<style>
  li {
    position: relative;
    border: 1px solid var(--line);
    border-radius: 7px;
    background: var(--page);
    user-select: none;
  }
  .isActive {
    border-color: var(--accent);
    background: color-mix(in srgb, var(--accent) 7%, var(--panel));
  }
  .isSelected {
    outline: 2px solid var(--accent);
    outline-offset: 1px;
  }
  .head {
    gap: 6px;
    padding: 3px 24px 0 6px;
  }
  button.face {
    display: block;
    width: 100%;
    height: 50px;
    padding: 0 6px;
    border: 0;
    background: none;
    font-weight: 400;
    text-align: left;
  }
  /* The whole card is the button. */
  .face::after {
    position: absolute;
    inset: 0;
    content: "";
  }
  .plots {
    gap: 4px;
    height: 50px;
  }
  .curve {
    height: 44px;
  }
  .found {
    display: block;
    padding: 0 6px 4px;
  }
  li > :global(input) {
    position: absolute;
    top: 2px;
    right: 2px;
  }
</style>
