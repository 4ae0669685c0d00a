<script lang="ts">
  import type { ChannelType } from "../../../common/model/recording.ts";
  import { unitOfType } from "../../../common/model/units.ts";
  import type { Averages, RecordingView } from "../../../common/api/views.ts";
  import Await from "../../controls/Await.svelte";
  import Choice from "../../controls/Choice.svelte";
  import { call } from "../../state/api.ts";
  import { cleanedKey, trialsKey } from "../../state/data.svelte.ts";
  import { query } from "../../state/query.svelte.ts";
  import Overlay from "./Overlay.svelte";

  const { recording, type, showsRemoved }: { recording: RecordingView; type: ChannelType; showsRemoved: boolean } =
    $props();

  let chosen = $state("");

  const before = query(trialsKey, () => call("view.averages", { cleaned: false }));
  const removed = query(
    () => [trialsKey(), cleanedKey()],
    () => call("review.removedAverages"),
  );

  function curvesOf({ channels, conditions }: Averages, name: string): Float32Array[] {
    const { values } = conditions.find((condition) => condition.name === name) ?? conditions[0];
    return values.filter((_, k) => recording.channels[channels[k]].type === type);
  }
</script>

<Await query={removed} waiting="Averaging…">
  {#snippet children(part)}
    {@const { name } = part.conditions.find((condition) => condition.name === chosen) ?? part.conditions[0]}
    {@const lost = curvesOf(part, name)}
    {@const had = before.value && !before.isLoading ? curvesOf(before.value, name) : undefined}
    <div class="row">
      <Choice
        label="Condition"
        help="The condition whose average is shown"
        value={name}
        options={part.conditions.map(({ name, count }) => [name, `${name} (${count})`] as const)}
        onchange={(value) => (chosen = value)}
      />
    </div>
    <div class="grow" aria-busy={removed.isLoading}>
      {#if had?.length === lost.length}
        <Overlay
          label="Average before and after"
          times={part.times}
          unit={unitOfType(type)!}
          before={showsRemoved ? undefined : had}
          curves={showsRemoved ? lost : had.map((curve, k) => curve.map((value, t) => value - lost[k][t]))}
        />
      {/if}
    </div>
  {/snippet}
</Await>
