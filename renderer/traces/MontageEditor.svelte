<script lang="ts">
  import type { ChannelView } from "../../common/api/views.ts";
  import Modal from "../controls/Modal.svelte";
  import Notices from "../controls/Notices.svelte";
  import { app } from "../state/app.svelte.ts";
  import { findElectrode, montagesOf } from "./montages.ts";

  const { channels, onclose }: { channels: ChannelView[]; onclose: () => void } = $props();

  const existing = app.settings.montages.find(({ name }) => name === app.view.montage);
  let name = $state(existing?.name ?? "My montage");
  let text = $state(existing?.rows.map((row) => row.join(" - ")).join("\n") ?? "");

  /** Names may hold hyphens themselves, so each hyphen is tried as the one between two channels. */
  function readRow(line: string): string[] | undefined {
    const splits = [...line.matchAll(/[-–]/g)].map(({ index }) => [
      line.slice(0, index).trim(),
      line.slice(index + 1).trim(),
    ]);
    const isExact = channels.some((channel) => channel.name === line);
    return (isExact ? [[line]] : [...splits, [line]]).find((names) =>
      names.every((electrode) => findElectrode(channels, electrode) >= 0),
    );
  }

  const lines = $derived(
    text
      .split(/[\n,]/)
      .map((line) => line.trim())
      .filter(Boolean),
  );
  const unknown = $derived(lines.filter((line) => !readRow(line)));
  const isTaken = $derived(montagesOf(channels, [], []).some((montage) => montage.name === name));

  function save(rows: string[][]): void {
    const others = app.settings.montages.filter((montage) => montage.name !== name);
    app.saveSettings({ montages: rows.length ? [...others, { name, rows }] : others });
    app.view.montage = name;
    onclose();
  }
</script>

<Modal
  title="Own montage"
  action="Save"
  canSubmit={Boolean(name && lines.length && !unknown.length && !isTaken)}
  onsubmit={() => save(lines.map((line) => readRow(line)!))}
  {onclose}
>
  <label class="field"><span>Name</span><input class="grow" bind:value={name} /></label>
  <label class="stack">
    One trace a line: a channel, or one channel less another.<textarea rows="10" placeholder="F3 - C3" bind:value={text}
    ></textarea>
  </label>
  <Notices
    lines={[
      unknown.length > 0 && `Not in this recording: ${unknown.join(", ")}.`,
      isTaken && "A standard montage has this name.",
    ]}
  />
  {#if existing?.name === name}<button type="button" onclick={() => save([])}>Delete this montage</button>{/if}
</Modal>
