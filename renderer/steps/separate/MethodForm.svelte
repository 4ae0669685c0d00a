<script lang="ts">
  import type { Snippet } from "svelte";
  import { type MethodInfo, type Parameters, resolveParameters } from "../../../common/model/methods.ts";
  import { FIT_CHANNEL_TYPES, type Pipeline } from "../../../common/model/pipeline.ts";
  import type { RecordingView } from "../../../common/api/views.ts";
  import Check from "../../controls/Check.svelte";
  import Choice from "../../controls/Choice.svelte";
  import FileField from "../../controls/FileField.svelte";
  import NumberField from "../../controls/NumberField.svelte";
  import ParameterField from "../../controls/ParameterField.svelte";
  import FitConditions from "../../evoked/FitConditions.svelte";
  import { app } from "../../state/app.svelte.ts";
  import { trialsKey } from "../../state/data.svelte.ts";
  import { TYPE_NAMES } from "../../../common/text/format.ts";
  import { chooseMethod } from "./choose-method.ts";

  /** The children go between the main choices and the advanced ones. */
  const { recording, method, children }: { recording: RecordingView; method: MethodInfo; children: Snippet } = $props();

  const separate = $derived(app.pipeline.separate);
  const types = $derived(
    FIT_CHANNEL_TYPES.filter((type) => recording.channels.some((channel) => channel.type === type)),
  );
  const needsTrials = $derived(method.needs === "trials" || separate.firstStage === "napca");
  const WAYS = { starts: "The start", samples: "The samples", both: "Both" };
  const ways = $derived([...(method.repeats ?? []), ...(method.repeats?.length === 2 ? (["both"] as const) : [])]);

  const set = (changes: Partial<Pipeline["separate"]>): Promise<boolean> =>
    app.edit("Change the method's settings", (pipeline) => Object.assign(pipeline.separate, changes));

  function setParameter(
    { name, label }: MethodInfo["parameters"][number],
    value: Parameters[string],
  ): Promise<boolean> {
    return app.edit(
      `Change “${label}”`,
      (pipeline) =>
        (pipeline.separate.parameters = resolveParameters(method, { ...pipeline.separate.parameters, [name]: value })),
    );
  }
</script>

{#snippet parameters(isMain: boolean)}
  {#each method.parameters.filter(({ name }) => isMain === (method.mainParameters?.includes(name) ?? false)) as spec (spec.name)}
    <ParameterField {spec} value={separate.parameters[spec.name]} onchange={(value) => setParameter(spec, value)} />
  {/each}
{/snippet}

<section class="stack">
  <Choice
    label="Method"
    help="How the sources are told apart. “Which method for what?” compares them."
    value={method.id}
    options={app.catalogue!.methods.map(({ id, name }) => [id, name] as const)}
    onchange={(id) => chooseMethod(app.method(id)!)}
  />
  <p class="muted small">{method.summary}</p>
  <NumberField
    label="Components"
    help="How many sources to look for. Fewer are faster, but may stay mixed. The rank is the most that the data hold."
    placeholder={needsTrials ? "NAPCA's" : method.defaultComponents ? `up to ${method.defaultComponents}` : "the rank"}
    value={separate.components}
    onchange={(components) => set({ components })}
  />
  {#if needsTrials}
    {#if trialsKey()}<FitConditions />{:else}
      <p class="small notice">
        This needs trials. <button class="plain" onclick={() => (app.view.step = "Trials")}>Cut them</button>
      </p>
    {/if}
  {:else if trialsKey()}
    <Choice
      label="Fit on"
      help="The data from which the filters are learned. They apply to all data."
      value={separate.fitOn}
      options={[
        ["continuous", "All good data"],
        ["trials", "The kept trials"],
      ] as const}
      onchange={(fitOn) => set({ fitOn })}
    />
    {#if separate.fitOn === "trials"}<FitConditions />{/if}
  {/if}
  {@render parameters(true)}
  {@render children()}
</section>

<details>
  <summary>Advanced</summary>
  <div class="stack">
    {@render parameters(false)}
    {#if method.takesEmptyRoom}
      <FileField
        label="Empty room"
        help="A recording without a person, from which the sensor noise is taken"
        path={separate.emptyRoom}
        extensions={app.catalogue!.readable}
        onchange={(emptyRoom) => set({ emptyRoom })}
      />
    {/if}
    <h3>Data</h3>
    {#if method.needs !== "trials" && (trialsKey() || needsTrials)}
      <Choice
        label="First stage"
        help="NAPCA keeps the directions in which the trials are stronger after the stimulus than before it"
        value={separate.firstStage ?? "pca"}
        options={[
          ["pca", "PCA"],
          ["napca", "NAPCA"],
        ] as const}
        onchange={(firstStage) => set({ firstStage })}
      />
    {/if}
    <div class="row wrap">
      {#each types as type (type)}
        <Check
          label={TYPE_NAMES[type]}
          help="Whether channels of this type are decomposed"
          checked={separate.channels.includes(type)}
          onchange={(on) =>
            set({
              channels: FIT_CHANNEL_TYPES.filter((other) => (other === type ? on : separate.channels.includes(other))),
            })}
        />
      {/each}
    </div>
    <NumberField
      label="High-pass of the fit"
      unit="Hz"
      placeholder={needsTrials ? "0.5" : "1"}
      help="Only the fitted copy is filtered. 0 for none."
      value={separate.fitHighpass}
      onchange={(fitHighpass) => set({ fitHighpass })}
    />
    <Choice
      label="Numerics"
      help="Edition 2 is faster for Picard and FastICA, and lists more components of complex Infomax. Its components may differ."
      value={separate.edition ?? 1}
      options={[
        [1, "Edition 1"],
        [2, "Edition 2, faster"],
      ] as const}
      onchange={(edition) => set({ edition })}
    />
    <NumberField
      label="Seed"
      help="The same seed gives the same result"
      value={separate.seed}
      onchange={(seed) => set({ seed: seed! })}
    />
    {#if ways.length}
      <h3>Reliability</h3>
      <NumberField
        label="Repeat the fit"
        unit="times"
        placeholder="no"
        help="Gives each component a stability index"
        value={separate.reliability?.runs}
        onchange={(runs) =>
          set({ reliability: runs ? { vary: separate.reliability?.vary ?? ways.at(-1)!, runs } : null })}
      />
      {#if separate.reliability && ways.length > 1}
        <Choice
          label="Vary"
          help="What differs between the runs: the random start, the samples that are fitted, or both"
          value={separate.reliability.vary}
          options={ways.map((way) => [way, WAYS[way]] as const)}
          onchange={(vary) => set({ reliability: { ...separate.reliability!, vary } })}
        />
      {/if}
    {/if}
    <p class="muted small">{method.citation}</p>
  </div>
</details>

<style>
  .notice {
    padding: 2px 8px;
    border-radius: 5px;
    background: var(--warning);
  }
  .notice button {
    font-weight: 600;
  }
</style>
