<script lang="ts">
  import type { Span } from "../../../common/model/pipeline.ts";
  import Await from "../../controls/Await.svelte";
  import Check from "../../controls/Check.svelte";
  import { call } from "../../state/api.ts";
  import { app } from "../../state/app.svelte.ts";
  import { badChannelNames, data } from "../../state/data.svelte.ts";
  import { elapsed, short } from "../../../common/text/format.ts";
  import { query } from "../../state/query.svelte.ts";
  import { markChannels, markSpans, unmarkSpan } from "./marks.ts";

  const { hasEeg }: { hasEeg: boolean } = $props();

  const MOST_LISTED = 100;

  const prepare = $derived(app.pipeline.prepare);
  const suggestions = query(
    () => [prepare.crop, prepare.badChannels],
    () => call("view.suggestions"),
  );
  const badSpans = $derived(data.prepared.value?.badSpans ?? []);
  const covers = (outer: Span, inner: Span): boolean =>
    outer.onset <= inner.onset + 1e-6 && outer.onset + outer.duration >= inner.onset + inner.duration - 1e-6;
  const channels = $derived(
    suggestions.value?.channels.filter(
      ({ channel }) => ![...badChannelNames(), ...prepare.goodChannels].includes(channel),
    ) ?? [],
  );
  const spans = $derived(
    suggestions.value?.spans.filter(
      (span) => ![...badSpans, ...app.pipeline.declinedSpans].some((other) => covers(other, span)),
    ) ?? [],
  );

  const decline = (span: Span): unknown =>
    app.edit("Decline a suggestion", ({ declinedSpans }) => declinedSpans.push(span));

  function acceptAll(): void {
    const [names, found] = [channels.map(({ channel }) => channel), spans];
    if (names.length) void markChannels(names, true);
    if (found.length) void markSpans(found);
  }
</script>

{#snippet time({ onset, duration }: Span)}
  <button class="link" onclick={() => (app.view.start = Math.max(0, Math.floor(onset) - 2))}>
    {elapsed(onset, 1)} for {short(duration)} s
  </button>
{/snippet}

{#snippet verdict(name: string, accept: () => unknown, refuse: () => unknown)}
  <span class="row">
    <button aria-label="Mark bad: {name}" onclick={accept}>Mark bad</button><button
      class="plain"
      aria-label="Decline {name}"
      onclick={refuse}
    >
      Decline
    </button>
  </span>
{/snippet}

<section class="stack">
  <div class="field">
    <h3>Suggestions</h3>
    {#if channels.length + spans.length > 1}<button class="small" onclick={acceptAll}>Accept all</button>{/if}
  </div>
  <Await query={suggestions} waiting="Looking for bad channels and artifacts…">
    <ul class="stack small suggestions" aria-label="Suggestions">
      {#each channels as { channel, reason } (channel)}
        <li>
          <p><b>{channel}</b>: {reason}.</p>
          {@render verdict(
            channel,
            () => markChannels([channel], true),
            () => markChannels([channel], false),
          )}
        </li>
      {/each}
      {#each spans.slice(0, MOST_LISTED) as span (span.onset)}
        <li>
          <p>{@render time(span)}: {span.reason}.</p>
          {@render verdict(
            elapsed(span.onset),
            () => markSpans([span]),
            () => decline(span),
          )}
        </li>
      {/each}
    </ul>
    {#if spans.length > MOST_LISTED}<p class="muted">And {spans.length - MOST_LISTED} more spans.</p>{/if}
    {#if channels.length + spans.length === 0}<p class="muted">
        Nothing {suggestions.value?.channels.length || suggestions.value?.spans.length || badChannelNames().length
          ? "more "
          : ""}stands out.
      </p>{/if}
  </Await>
</section>

<section class="stack">
  <h3>Bad channels</h3>
  <ul aria-label="Bad channels">
    {#each data.prepared.value?.badChannels ?? [] as { name, reason } (name)}
      <li class="row">
        <b>{name}</b><span class="muted clip grow" title={reason}>{reason}</span><button
          class="plain"
          aria-label="Mark {name} good"
          onclick={() => markChannels([name], false)}
        >
          ×
        </button>
      </li>
    {:else}
      <li class="muted">Click a channel's name, or point at it and press <kbd>B</kbd>.</li>
    {/each}
  </ul>
  {#if hasEeg || prepare.interpolate}<Check
      label="Interpolate bad EEG after cleaning"
      help="Rebuilds bad EEG channels from the good ones by spherical splines. Needs positions."
      checked={prepare.interpolate}
      onchange={(on) => app.edit("Change interpolation", (pipeline) => (pipeline.prepare.interpolate = on))}
    />{/if}
</section>

<section class="stack">
  <h3>Bad spans</h3>
  <ul aria-label="Bad spans">
    {#each badSpans.slice(0, MOST_LISTED) as span, index (index)}
      <li class="row">
        {@render time(span)}<span class="muted clip grow" title={span.reason}>{span.reason}</span>
        {#if span.origin === "user"}<button
            class="plain"
            aria-label="Remove the span at {elapsed(span.onset)}"
            onclick={() => unmarkSpan(span)}
          >
            ×
          </button>{/if}
      </li>
    {:else}
      <li class="muted">
        Drag over the traces, or press <kbd>S</kbd>. Fits and trials leave bad spans out; exports keep them, marked.
      </li>
    {/each}
  </ul>
  {#if badSpans.length > MOST_LISTED}<p class="muted">And {badSpans.length - MOST_LISTED} more.</p>{/if}
</section>

<style>
  .suggestions {
    max-height: 300px;
    overflow-y: auto;
  }
  .suggestions li {
    display: grid;
    gap: 4px;
    padding: 6px 8px;
    border-radius: 5px;
    background: var(--warning);
  }
  .link {
    min-height: 0;
    padding: 0;
    border: 0;
    background: none;
    color: var(--accent);
    text-decoration: underline;
  }
</style>
