<script lang="ts">
  import { counted, percent } from "../../../common/text/format.ts";
  import type { ChannelType } from "../../../common/model/recording.ts";
  import { peakToPeak } from "../../../common/math/statistics.ts";
  import { unitOfType } from "../../../common/model/units.ts";
  import type { RecordingView } from "../../../common/api/views.ts";
  import Await from "../../controls/Await.svelte";
  import { call } from "../../state/api.ts";
  import { cleanedKey } from "../../state/data.svelte.ts";
  import { query } from "../../state/query.svelte.ts";
  import Overlay from "./Overlay.svelte";

  const { recording, type, showsRemoved }: { recording: RecordingView; type: ChannelType; showsRemoved: boolean } =
    $props();

  const locked = query(cleanedKey, () => call("review.locked"));
  const largest = (curves: Float32Array[]): number => Math.max(...curves.map((curve) => peakToPeak(curve)));
</script>

<Await query={locked} waiting="Finding blinks and heartbeats…">
  {#snippet children(averages)}
    <div class="row grow both" aria-busy={locked.isLoading}>
      {#each ["blink", "heartbeat"] as kind (kind)}
        {@const average = averages.find((other) => other.kind === kind)}
        <section class="stack grow">
          {#if average}
            {@const [before, after, removed] = [average.before, average.after, average.removed].map((curves) =>
              curves.filter((_, k) => recording.channels[average.channels[k]].type === type),
            )}
            <p>
              <b>{counted(average.count, kind)}</b>
              <span class="muted">
                found in {average.foundIn}; {percent(largest(after) / largest(before))} of the amplitude is left
              </span>
            </p>
            <div class="grow">
              <Overlay
                label="Average around each {kind}"
                times={average.times}
                unit={unitOfType(type)!}
                before={showsRemoved ? undefined : before}
                curves={showsRemoved ? removed : after}
              />
            </div>
          {:else}
            <p class="empty">
              No {kind}s were found in {kind === "blink" ? "an EOG or Fp channel" : "an ECG channel"} or in a component.
            </p>
          {/if}
        </section>
      {/each}
    </div>
  {/snippet}
</Await>

<style>
  .both {
    gap: 16px;
    align-items: stretch;
  }
</style>
