<!-- The components of the other recordings that are most like one of this recording. -->
<script lang="ts">
  import type { Decomposition } from "../../common/model/decomposition.ts";
  import { counted, LABEL_NAMES } from "../../common/text/format.ts";
  import { columnOf } from "../../common/math/matrix.ts";
  import type { Likeness } from "../../common/api/queue.ts";
  import { isRejected } from "../../common/model/review.ts";
  import { scalpLayouts } from "../../common/plot/scalp-layout.ts";
  import type { RecordingView } from "../../common/api/views.ts";
  import Await from "../controls/Await.svelte";
  import Modal from "../controls/Modal.svelte";
  import Notices from "../controls/Notices.svelte";
  import ScalpMap from "../plots/ScalpMap.svelte";
  import { call } from "../state/api.ts";
  import { app } from "../state/app.svelte.ts";
  import { query } from "../state/query.svelte.ts";

  const {
    recording,
    decomposition,
    id,
    onclose,
  }: { recording: RecordingView; decomposition: Decomposition; id: number; onclose: () => void } = $props();

  const LEAST_COSINE = 0.9;
  /** Closer than this to the next, the choice between the two is the reviewer's. */
  const LEAST_LEAD = 0.05;

  const ticks = $state<Record<number, boolean>>({});
  let rejected = $state(true);

  const search = query(
    () => id,
    () => call("study.findLike", { component: id }),
  );
  const isAmbiguous = ({ cosine, nextCosine }: Likeness): boolean => cosine - nextCosine < LEAST_LEAD;
  const isTicked = (like: Likeness): boolean =>
    ticks[like.recordingId] ?? (like.cosine >= LEAST_COSINE && !isAmbiguous(like) && !like.isDecided && !like.isSigned);
  const matches = $derived(search.value?.found.filter(isTicked) ?? []);
  const isTemplateOther = $derived(isRejected(decomposition.components[id - 1], app.pipeline.review) !== rejected);

  function submit(): void {
    const request = {
      template: id,
      rejected,
      matches: matches.map(({ recordingId, fingerprint, componentId }) => ({ recordingId, fingerprint, componentId })),
    };
    void app.attempt(() => app.change(() => call("study.decideLike", request)));
    onclose();
  }
</script>

{#snippet map(channels: string[], values: Float64Array)}
  {@const layout = scalpLayouts(recording.channels, channels).at(0)}
  {#if layout}<ScalpMap {layout} {values} size={64} />{/if}
{/snippet}

<Modal
  title="Like component {id} in the other recordings"
  width={900}
  action="{rejected ? 'Reject' : 'Keep'} {counted(matches.length, 'component')}"
  canSubmit={matches.length > 0}
  onsubmit={submit}
  {onclose}
>
  <div class="row">
    {@render map(decomposition.channels, columnOf(decomposition.mixing, id - 1))}
    <p class="muted grow">
      Each recording's nearest map. It is ticked if the cosine is at least {LEAST_COSINE}, no other comes close, and
      nobody has decided on it or signed the recording off.
    </p>
    <label class="check"><input type="radio" value={true} bind:group={rejected} />Reject</label>
    <label class="check"><input type="radio" value={false} bind:group={rejected} />Keep</label>
  </div>
  <Await query={search} waiting="Comparing maps…">
    {#snippet children({ found, problems })}
      <ul aria-label="Nearest components">
        {#each found as like (like.recordingId)}
          <li>
            <label class="row small">
              <input
                type="checkbox"
                checked={isTicked(like)}
                onchange={(event) => (ticks[like.recordingId] = event.currentTarget.checked)}
              />
              {@render map(like.channels, like.map)}
              <span class="grow words">
                <b class="clip" title={like.name}>{like.name}</b>
                <span>
                  No. {like.componentId}, {LABEL_NAMES[like.label].toLowerCase()}; cosine {like.cosine.toFixed(2)}
                </span>
                <span class="muted">
                  {[
                    like.isDecided ? (like.rejected ? "rejected" : "kept") : like.rejected && "rejected as suggested",
                    like.isSigned && "signed off",
                    isAmbiguous(like) && `another has ${like.nextCosine.toFixed(2)}`,
                  ]
                    .filter(Boolean)
                    .join("; ")}
                </span>
              </span>
            </label>
          </li>
        {/each}
      </ul>
      <Notices
        lines={[
          ...problems,
          isTemplateOther &&
            `Component ${id} of this recording stays ${rejected ? "kept" : "rejected"}. Decide on it in Review.`,
        ]}
      />
    {/snippet}
  </Await>
</Modal>

<style>
  ul {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(270px, 1fr));
    gap: 4px 10px;
    max-height: 52vh;
    overflow-y: auto;
  }
  .words {
    display: grid;
  }
</style>
