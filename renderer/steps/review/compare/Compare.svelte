<script lang="ts">
  import { carryOver, type Compared, isSameSource, SAME_SOURCE } from "../../../../common/model/comparison.ts";
  import type { Decomposition } from "../../../../common/model/decomposition.ts";
  import { counted } from "../../../../common/text/format.ts";
  import type { Review } from "../../../../common/model/review.ts";
  import { MOST_COMPARED } from "../../../../common/api/review-routes.ts";
  import type { RecordingView } from "../../../../common/api/views.ts";
  import Await from "../../../controls/Await.svelte";
  import Check from "../../../controls/Check.svelte";
  import { call } from "../../../state/api.ts";
  import { app } from "../../../state/app.svelte.ts";
  import { currentFits, fitName, preparedKey } from "../../../state/data.svelte.ts";
  import { query } from "../../../state/query.svelte.ts";
  import { editReview } from "../decisions.ts";
  import Matches from "./Matches.svelte";
  import Scores from "./Scores.svelte";

  const {
    recording,
    decomposition,
    onclose,
  }: { recording: RecordingView; decomposition: Decomposition; onclose: () => void } = $props();

  let picked = $state.raw<number[]>();

  const others = $derived(currentFits().filter(({ id }) => id !== app.current.decompositionId));
  const ids = $derived(picked ?? others.slice(-2).map(({ id }) => id));
  const compared = query(
    () => (ids.length ? [ids, app.current.decompositionId, preparedKey()] : undefined),
    () => call("review.compare", { ids }),
  );
  const nameOf = (id: number): string => fitName(currentFits(), id);

  function carried(review: Review, other: Compared): Review {
    return carryOver(review, other.review, other.matches.filter(isSameSource), nameOf(other.id));
  }
  const entryCount = ({ decisions, labels = [], notes = [] }: Review): number =>
    decisions.length + labels.length + notes.length;
</script>

<div class="work">
  <div class="toolbar">
    <button onclick={onclose}>← Back to the review</button>
    {#if others.length}<span class="muted">Compare {nameOf(app.current.decompositionId!)} with</span>{/if}
    {#each others as { id } (id)}
      <Check
        label={nameOf(id)}
        checked={ids.includes(id)}
        onchange={(on) => (picked = on ? [...ids, id].slice(-MOST_COMPARED) : ids.filter((other) => other !== id))}
      />
    {/each}
  </div>
  {#if others.length === 0}
    <div class="empty">
      <h2>This recording has one decomposition</h2>
      <p>Fit another, with another method or seed. Both are kept, and their components are matched here.</p>
      <button class="primary" onclick={() => (app.view.step = "Separate")}>Choose a method</button>
    </div>
  {:else if ids.length === 0}
    <p class="empty">Tick the decompositions to compare with.</p>
  {:else}
    <!-- svelte-ignore a11y_no_noninteractive_tabindex -->
    <div class="stack results" role="region" aria-label="Comparison" tabindex="0">
      <Await query={compared} waiting="Matching components…">
        {#snippet children(all)}
          {@const own = { id: app.current.decompositionId!, decomposition, review: app.pipeline.review }}
          <section class="card stack">
            <Scores fits={[own, ...all]} {nameOf} />
          </section>
          <section class="card stack">
            <div class="row wrap">
              <h2 class="grow">Matched components</h2>
              {#each all as other (other.id)}
                {@const next = carried(own.review, other)}
                {@const count = next.decisions.length - own.review.decisions.length}
                <button
                  disabled={entryCount(next) === entryCount(own.review)}
                  title="People's decisions, labels and notes, for the same sources. Nothing here is overwritten."
                  onclick={() => editReview(`Carry over from ${nameOf(other.id)}`, (review) => carried(review, other))}
                >
                  Carry over {counted(count, "decision")} from {nameOf(other.id)}
                </button>
              {/each}
            </div>
            <p class="muted small">
              Distances run from 0 (alike) to 1. Two components count as the same source up to {SAME_SOURCE.mapDistance} between
              their maps and {SAME_SOURCE.courseDistance} between their time courses.
            </p>
            <Matches {recording} {own} others={all} {nameOf} />
          </section>
        {/snippet}
      </Await>
    </div>
  {/if}
</div>

<style>
  .results {
    gap: 12px;
    padding: 12px;
    overflow: auto;
  }
  section {
    flex: none;
    min-width: min-content;
  }
</style>
