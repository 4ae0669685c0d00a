<script lang="ts">
  import { type Compared, isSameSource, type Match } from "../../../../common/model/comparison.ts";
  import { LABEL_NAMES } from "../../../../common/text/format.ts";
  import { columnOf } from "../../../../common/math/matrix.ts";
  import { scalpLayouts } from "../../../../common/plot/scalp-layout.ts";
  import { spectrumCurve } from "../../../../common/plot/spectrum-curve.ts";
  import type { RecordingView } from "../../../../common/api/views.ts";
  import ScalpMap from "../../../plots/ScalpMap.svelte";
  import Sparkline from "../../../plots/Sparkline.svelte";
  import { verdictOf } from "../decisions.ts";
  import { labelOf } from "../ordering.ts";

  type Fit = Omit<Compared, "matches">;
  const {
    recording,
    own,
    others,
    nameOf,
  }: { recording: RecordingView; own: Fit; others: Compared[]; nameOf: (id: number) => string } = $props();

  const layouts = $derived(
    new Map(
      [own, ...others].map(({ id, decomposition }) => [
        id,
        scalpLayouts(recording.channels, decomposition.channels).at(0),
      ]),
    ),
  );
  const unmatched = ({ decomposition, matches }: Compared): number[] =>
    decomposition.components.map(({ id }) => id).filter((id) => !matches.some(({ otherId }) => otherId === id));
</script>

{#snippet cell(fit: Fit, id: number, match?: Match)}
  {@const { decomposition, review } = fit}
  {@const component = decomposition.components[id - 1]}
  {@const { rejected, isDecided, text } = verdictOf(component, review)}
  {@const layout = layouts.get(fit.id)}
  <td class="small">
    <div class="row">
      {#if layout}<ScalpMap {layout} values={columnOf(decomposition.mixing, id - 1)} size={56} />{/if}
      <span class="curve">
        <Sparkline label="Spectrum" values={spectrumCurve(decomposition, component, 1, 60).y} />
      </span>
      <div class="words">
        <p>
          <b>{id}</b>
          {LABEL_NAMES[labelOf(component, review)]}{#if rejected || isDecided}, <span class:rejected title={text}>
              {rejected ? (isDecided ? "rejected" : "rejected as suggested") : "kept"}
            </span>{/if}
        </p>
        {#if match}
          <p class="muted">
            map {match.mapDistance.toFixed(2)}, course {match.courseDistance?.toFixed(2) ?? "unknown"}
          </p>
          <p class={isSameSource(match) ? "same" : "muted"}>{isSameSource(match) ? "✓ same source" : "not the same"}</p>
        {/if}
      </div>
    </div>
  </td>
{/snippet}

<table aria-label="Matched components">
  <thead>
    <tr>
      {#each [own, ...others] as { id } (id)}<th>{nameOf(id)}</th>{/each}
    </tr>
  </thead>
  <tbody>
    {#each own.decomposition.components as { id } (id)}
      <tr>
        {@render cell(own, id)}
        {#each others as other (other.id)}
          {@const match = other.matches.find((pair) => pair.id === id)}
          {#if match}{@render cell(other, match.otherId, match)}{:else}<td class="muted small">no match</td>{/if}
        {/each}
      </tr>
    {/each}
  </tbody>
</table>
{#each others.filter((other) => unmatched(other).length) as other (other.id)}
  <p class="muted small">Without a match in {nameOf(other.id)}: {unmatched(other).join(", ")}.</p>
{/each}

<style>
  td {
    min-width: 290px;
    border-top: 1px solid var(--line);
  }
  .curve {
    flex: none;
    width: 70px;
    height: 36px;
  }
  .words {
    white-space: nowrap;
  }
  .rejected {
    color: var(--reject);
  }
  .same {
    color: var(--event);
  }
</style>
