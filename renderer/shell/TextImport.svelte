<script lang="ts">
  import { DELIMITERS, type TextOptions, type TextPreview } from "../../common/model/text-options.ts";
  import Choice from "../controls/Choice.svelte";
  import Modal from "../controls/Modal.svelte";
  import Notices from "../controls/Notices.svelte";
  import NumberField from "../controls/NumberField.svelte";
  import { call } from "../state/api.ts";
  import { fileName, short } from "../../common/text/format.ts";

  const { path, onanswer }: { path: string; onanswer: (options: TextOptions | null) => void } = $props();

  let text = $state.raw<TextOptions>({});
  let preview = $state.raw<TextPreview | null>(null);
  let error = $state<string>();

  $effect(() => {
    const asked = text;
    call("files.previewText", { path, text }).then(
      (answer) => asked === text && ([preview, error] = [answer, undefined]),
      (failure: Error) => asked === text && (error = failure.message),
    );
  });

  const set = (changes: TextOptions): unknown => (text = { ...text, ...changes });
  const FOUND = [undefined, "As found"] as const;
  const units = ["µV", "mV", "V", "nV"].map((unit) => [unit, unit] as const);
  const columns = $derived([
    FOUND,
    ["none", "None"] as const,
    ...(preview?.columns ?? []).map(({ name }, index) => [String(index + 1), name] as const),
  ]);
</script>

<Modal
  title="Read {fileName(path)}"
  width={820}
  action="Open"
  canSubmit={!error && preview?.missing.length === 0}
  onsubmit={() => onanswer(text)}
  onclose={() => onanswer(null)}
>
  <div class="answers">
    <NumberField
      label="Sampling rate"
      help="Samples a second. Needed where no column gives the time."
      unit="Hz"
      value={text.samplingRate}
      placeholder={preview?.samplingRate ? short(preview.samplingRate, 5) : "needed"}
      onchange={(hz) => set({ samplingRate: hz ?? undefined })}
    />
    <Choice
      label="Delimiter"
      help="The mark between columns"
      value={text.delimiter}
      options={[FOUND, ...Object.entries(DELIMITERS).map(([name, mark]) => [mark, name] as const)]}
      onchange={(delimiter) => set({ delimiter })}
    />
    <Choice
      label="Time column"
      help="The column that gives each row's time"
      value={text.timeColumn}
      options={columns}
      onchange={(timeColumn) => set({ timeColumn })}
    />
    <Choice
      label="Unit"
      help="The unit of the numbers in the file"
      value={text.unit}
      options={[FOUND, ...units]}
      onchange={(unit) => set({ unit })}
    />
    <Choice
      label="Decimal mark"
      help="Whether one and a half is 1.5 or 1,5"
      value={text.decimal}
      options={[FOUND, [".", "point"], [",", "comma"]] as const}
      onchange={(decimal) => set({ decimal })}
    />
    <Choice
      label="Event column"
      help="The column that holds markers"
      value={text.eventColumn}
      options={columns}
      onchange={(eventColumn) => set({ eventColumn })}
    />
  </div>
  <Notices
    lines={error ? [error] : [...(preview?.missing.map(({ reason }) => reason) ?? []), ...(preview?.warnings ?? [])]}
  />
  <div class="rows small">
    <table>
      <thead>
        <tr>
          {#each preview?.columns ?? [] as { name, role, unit }, index (index)}<th>
              <b>{name}</b><br />{role}{unit ? `, ${unit}` : ""}
            </th>{/each}
        </tr>
      </thead>
      <tbody>
        {#each preview?.rows.slice(0, 8) ?? [] as cells, index (index)}
          <tr>
            {#each cells as cell, column (column)}<td>{cell}</td>{/each}
          </tr>
        {/each}
      </tbody>
    </table>
  </div>
</Modal>

<style>
  .answers {
    display: grid;
    grid-template-columns: repeat(3, minmax(0, 1fr));
    gap: 8px 24px;
  }
  .rows {
    overflow-x: auto;
    white-space: nowrap;
  }
  th,
  td {
    padding-right: 14px;
  }
  b {
    color: var(--text);
  }
</style>
