<script lang="ts">
  import { DROPPED_BY_HAND, type Trial } from "../../../common/model/paradigm.ts";
  import { isBrainType } from "../../../common/model/recording.ts";
  import { displayUnit } from "../../../common/model/units.ts";
  import type { RecordingView, TrialList } from "../../../common/api/views.ts";
  import Await from "../../controls/Await.svelte";
  import Check from "../../controls/Check.svelte";
  import Choice from "../../controls/Choice.svelte";
  import LongList from "../../controls/LongList.svelte";
  import Tick from "../../controls/Tick.svelte";
  import TrialImage from "../../plots/TrialImage.svelte";
  import { call } from "../../state/api.ts";
  import { app } from "../../state/app.svelte.ts";
  import { cleanedKey, trialsKey } from "../../state/data.svelte.ts";
  import { counted, elapsed } from "../../../common/text/format.ts";
  import { query } from "../../state/query.svelte.ts";
  import Butterfly from "./Butterfly.svelte";

  const { recording, list }: { recording: RecordingView; list: TrialList } = $props();

  let chosen = $state("");
  let picked = $state<number>();
  let wantsCleaned = $state(true);

  const condition = $derived(list.conditions.includes(chosen) ? chosen : list.conditions[0]);
  const usual = $derived(recording.channels.findIndex(({ name }) => /^(EEG )?Cz\b/i.test(name)));
  const channel = $derived(
    picked ??
      (usual >= 0
        ? usual
        : Math.max(
            0,
            recording.channels.findIndex(({ type }) => isBrainType(type)),
          )),
  );
  const cleaned = $derived(wantsCleaned && app.current.decompositionId !== null);
  const key = $derived(list.problem ? undefined : [trialsKey(), cleaned && cleanedKey()]);
  const averages = query(
    () => key,
    () => call("view.averages", { cleaned }),
  );
  const image = query(
    () => key && [key, channel, condition],
    () => call("view.trialImage", { of: { channel }, condition, cleaned }),
  );
  const kept = $derived(list.trials.filter(({ dropped }) => !dropped));

  function drop({ id, onset }: Trial, isDropped: boolean): Promise<boolean> {
    return app.edit(`${isDropped ? "Drop" : "Restore"} trial ${id}`, (pipeline) => {
      const others = pipeline.droppedTrials.filter((time) => Math.abs(time - onset) > 0.5 / recording.samplingRate);
      pipeline.droppedTrials = isDropped ? [...others, onset] : others;
    });
  }
  const timed = $derived(kept.filter(({ reactionTime }) => reactionTime !== null).length);
</script>

<div class="row wrap">
  {#each list.conditions as name (name)}
    {@const count = (trials: Trial[]): number => trials.filter((trial) => trial.condition === name).length}
    <button aria-current={name === condition} onclick={() => (chosen = name)}>
      {name} <span class="muted">{count(kept)} of {count(list.trials)}</span>
    </button>
  {/each}
  <span class="grow muted" role="status">
    {counted(kept.length, "trial")}{app.pipeline.paradigm?.response || timed ? `, ${timed} with a reaction time` : ""}
  </span>
  {#if app.current.decompositionId !== null}<Check
      label="Show cleaned"
      help="Shows the trials without the rejected components"
      checked={wantsCleaned}
      onchange={(on) => (wantsCleaned = on)}
    />{/if}
</div>

{#if key}
  <section class="card stack grow">
    <Await query={averages} waiting="Averaging…">
      {#snippet children(averages)}<Butterfly {recording} {averages} {condition} />{/snippet}
    </Await>
  </section>
{/if}

<div class="lower grow">
  {#if key}
    <section class="card stack grow">
      <div class="row">
        <Choice
          label="Single trials at"
          help="The channel whose trials are shown"
          value={channel}
          options={recording.channels.map(({ name }, index) => [index, name] as const)}
          onchange={(index) => (picked = index)}
        />
      </div>
      <div class="grow">
        <Await query={image}>
          {#snippet children(image)}<TrialImage
              {image}
              scale={displayUnit(recording.channels[channel].unit)}
            />{/snippet}
        </Await>
      </div>
    </section>
  {/if}
  <section class="card stack grow small">
    <LongList items={list.trials} label="Trials">
      {#snippet row(trial)}
        {@const { id, condition, onset, reactionTime, dropped } = trial}
        <Tick
          name="Keep trial {id}"
          checked={!dropped}
          disabled={Boolean(dropped) && dropped !== DROPPED_BY_HAND}
          onchange={(on) => drop(trial, !on)}
        />
        <span class="cell muted id">{id}</span>
        <span class="cell clip name" title={condition}>{condition}</span>
        <span class="cell muted">{elapsed(onset, 2)}</span>
        <span class="clip grow" class:dropped title={dropped}>
          {dropped ?? (reactionTime === null ? "" : `response at ${Math.round(1000 * reactionTime)} ms`)}
        </span>
      {/snippet}
    </LongList>
  </section>
</div>

<style>
  .lower {
    display: flex;
    gap: 10px;
  }
  .cell {
    flex: none;
    width: 56px;
  }
  .name {
    width: 80px;
  }
  .id {
    width: 30px;
  }
  .dropped {
    color: var(--reject);
  }
</style>
