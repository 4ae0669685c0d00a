<!-- One parameter of a method or a stage, with its help. -->
<script lang="ts">
  import type { Parameters, ParameterSpec } from "../../common/model/methods.ts";
  import Check from "./Check.svelte";
  import Choice from "./Choice.svelte";
  import Field from "./Field.svelte";
  import NumberField from "./NumberField.svelte";

  interface Props {
    spec: ParameterSpec;
    /** Undefined for the default. */
    value: Parameters[string] | undefined;
    onchange: (value: Parameters[string]) => unknown;
  }
  const { spec, value: given, onchange }: Props = $props();

  const { label } = $derived(spec);
  const value = $derived(given ?? spec.default);
</script>

<div>
  {#if spec.kind === "boolean"}
    <Check {label} checked={Boolean(value)} {onchange} />
  {:else if spec.kind === "choice"}
    <Choice
      {label}
      value={String(value)}
      options={spec.choices.map((choice) => [choice, choice] as const)}
      {onchange}
    />
  {:else if spec.kind === "list"}
    <Field {label} width={120} value={String(value)} {onchange} />
  {:else}
    <NumberField {label} value={Number(value)} onchange={(number) => onchange(number!)} />
  {/if}
  <p class="muted small">{spec.help}</p>
</div>
