<script lang="ts">
  import type { ChannelCorrection } from "../../../common/model/read-options.ts";
  import { CHANNEL_TYPES } from "../../../common/model/recording.ts";
  import type { RecordingView } from "../../../common/api/views.ts";
  import Choice from "../../controls/Choice.svelte";
  import Field from "../../controls/Field.svelte";
  import FileField from "../../controls/FileField.svelte";
  import LongList from "../../controls/LongList.svelte";
  import SensorMap from "../../plots/SensorMap.svelte";
  import { app } from "../../state/app.svelte.ts";
  import { badChannelNames } from "../../state/data.svelte.ts";
  import { short, TYPE_NAMES } from "../../../common/text/format.ts";

  const { recording }: { recording: RecordingView } = $props();

  const corrections = $derived(app.pipeline.reading.corrections ?? []);
  const correctionOf = (name: string): ChannelCorrection | undefined =>
    corrections.findLast((correction) => (correction.name ?? correction.channel) === name);
  const placed = $derived([
    ...Map.groupBy(
      recording.channels.filter(({ point, type }) => point && ["eeg", "mag"].includes(type)),
      ({ type }) => type,
    ),
  ]);

  function correct(name: string, changes: Partial<ChannelCorrection>): Promise<boolean> {
    const correction = { channel: name, ...correctionOf(name), ...changes };
    return app.edit(`Correct ${name}`, ({ reading, prepare }) => {
      reading.corrections = [
        ...(reading.corrections ?? []).filter(({ channel }) => channel !== correction.channel),
        correction,
      ];
      const rename = (names: string[]): string[] =>
        names.map((other) => (other === name ? (correction.name ?? correction.channel) : other));
      prepare.badChannels = rename(prepare.badChannels);
      prepare.goodChannels = rename(prepare.goodChannels);
      if (Array.isArray(prepare.reference)) prepare.reference = rename(prepare.reference);
    });
  }
</script>

<div class="both grow">
  <section class="card stack table">
    <div class="line muted"><span>Name</span><span>Type</span><span>Stored in</span><span>Rate</span></div>
    <LongList items={recording.channels} label="Channels">
      {#snippet row({ name, type, storedUnit, unitAssumed, nativeRate })}
        <div class="line">
          <Field
            isBare
            label="Name of {name}"
            width={110}
            value={name}
            onchange={(text) => correct(name, { name: text || undefined })}
          />
          <Choice
            isBare
            label="Type of {name}"
            help="The type decides whether a channel is filtered and decomposed"
            value={type}
            options={CHANNEL_TYPES.map((option) => [option, TYPE_NAMES[option]] as const)}
            onchange={(type) => correct(name, { type })}
          />
          <Field
            isBare
            label="Unit of {name}"
            width={76}
            value={correctionOf(name)?.unit ?? ""}
            placeholder="{storedUnit}{unitAssumed ? '?' : ''}"
            help="Type the unit that the file's numbers are really in, such as mV"
            onchange={(unit) => correct(name, { unit: unit || undefined })}
          />
          <span class="muted small">{short(nativeRate ?? recording.samplingRate, 5)} Hz</span>
        </div>
      {/snippet}
    </LongList>
  </section>
  <section class="card stack grow">
    <FileField
      label="Electrode positions"
      help="A file of positions, matched to the channels by name"
      path={app.pipeline.reading.electrodes}
      extensions={app.catalogue!.electrodeFiles}
      onchange={(path) =>
        app.edit("Change the electrode positions", ({ reading }) => (reading.electrodes = path ?? undefined))}
    />
    {#each placed as [type, channels] (type)}
      <div class="grow"><SensorMap {channels} bad={badChannelNames()} /></div>
      <p class="muted small">
        {TYPE_NAMES[type]}: {channels.length}
        {channels[0].standardPosition ? "standard positions, by name" : "positions from a file"}
      </p>
    {:else}
      <div class="empty">
        <p>
          No sensor has a position, so there are no maps or dipoles. Choose a file of positions, or give the electrodes
          their 10-20 names.
        </p>
      </div>
    {/each}
  </section>
</div>

<style>
  .both {
    display: flex;
    gap: 12px;
    padding: 12px;
  }
  .table {
    flex: none;
    width: 432px;
  }
  .line {
    display: grid;
    grid-template-columns: 110px 126px 76px auto;
    gap: 6px;
    align-items: center;
  }
  .line :global(:is(input, select)) {
    min-height: 24px;
  }
</style>
