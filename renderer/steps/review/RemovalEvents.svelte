<!-- Steps through a removal's events, strikes one out, or adds one where the traces were last clicked. -->
<script lang="ts">
  import type { RemovalEvent, RemovalKind } from "../../../common/model/removals.ts";
  import { elapsed } from "../../../common/text/format.ts";
  import { app } from "../../state/app.svelte.ts";
  import { handleKeys } from "../../state/keys.ts";
  import { editEvents, editsOf } from "./removals.ts";

  const { kind, events, onshow }: { kind: RemovalKind; events: RemovalEvent[]; onshow: (time: number) => void } =
    $props();

  /** A click this near to an event's time means that event. */
  const NEAR_SECONDS = 0.15;

  const edits = $derived(editsOf(kind));
  const listed = $derived(
    [
      ...events.filter(({ time }) => !edits.struck.includes(time)).map((event) => ({ ...event, isStruck: false })),
      ...edits.struck.map((time) => ({ type: "event", time, onset: time, duration: 0, isStruck: true })),
    ].sort((a, b) => a.time - b.time),
  );
  const marker = $derived(app.view.marker);

  function eventAt(moment: number): (typeof listed)[number] | undefined {
    const distance = ({ time }: RemovalEvent): number => Math.abs(time - moment);
    const isWithin = ({ onset, duration }: RemovalEvent): boolean => moment >= onset && moment <= onset + duration;
    const near = listed.filter((event) => distance(event) <= NEAR_SECONDS || (kind === "muscle" && isWithin(event)));
    return near.sort((a, b) => distance(a) - distance(b)).at(0);
  }

  const current = $derived(marker === null ? undefined : eventAt(marker));
  const place = $derived(current?.time ?? marker ?? app.view.start);
  const previous = $derived(listed.findLast(({ time }) => time < place));
  const next = $derived(listed.find(({ time }) => time > place));

  function show(event: RemovalEvent | undefined): void {
    if (event) onshow(event.time);
  }

  function toggle(): void {
    if (!current) return;
    const { time, type, isStruck } = current;
    const when = elapsed(time, 1);
    void editEvents(
      kind,
      isStruck ? `Restore the event at ${when}` : `Strike out the ${type} at ${when}`,
      ({ struck, added }) => {
        if (isStruck) return { struck: struck.filter((other) => other !== time) };
        // An event that a reviewer added is taken back, and not struck out.
        const others = added.filter((other) => eventAt(other)?.time !== time);
        return others.length < added.length ? { added: others } : { struck: [...struck, time] };
      },
    );
  }

  function add(): void {
    const time = Math.round(1000 * marker!) / 1000;
    void editEvents(kind, `Add an event at ${elapsed(time, 1)}`, ({ added }) => ({ added: [...added, time] }));
  }

  const isAddedInVain = $derived(
    !current && marker !== null && edits.added.some((time) => Math.abs(time - marker) < 0.01),
  );
</script>

<svelte:window
  onkeydown={(event) => handleKeys(event, { ",": () => show(previous), ".": () => show(next), x: toggle })}
/>

<section class="stack" aria-label="Events">
  <div class="row">
    <button aria-label="Previous event" title="Previous event (,)" disabled={!previous} onclick={() => show(previous)}>
      ‹
    </button>
    <span class="grow small place" role="status">
      {#if current}
        {listed.indexOf(current) + 1} of {listed.length}: {current.isStruck ? "struck out" : current.type} at {elapsed(
          current.time,
          1,
        )}
      {:else}
        {listed.length
          ? `Step through ${listed.length === 1 ? "the event" : `the ${listed.length} events`}`
          : "No events"}
      {/if}
    </span>
    <button aria-label="Next event" title="Next event (.)" disabled={!next} onclick={() => show(next)}>›</button>
  </div>
  <div class="row actions">
    <button disabled={!current} title="Leave this event in the data, or remove it again (X)" onclick={toggle}>
      {current?.isStruck ? "Restore" : "Strike out"}
    </button>
    <button disabled={marker === null || Boolean(current) || isAddedInVain} onclick={add}>
      {marker === null || current ? "Add" : `Add at ${elapsed(marker, 1)}`}
    </button>
  </div>
  <p class="muted small">
    {isAddedInVain
      ? "You added an event here. Look at the traces to see what it took."
      : "To add a missed event, click its peak in the traces first."}
  </p>
</section>

<style>
  .place {
    text-align: center;
  }
  .actions {
    gap: 4px;
  }
  .actions button {
    flex: 1;
  }
</style>
