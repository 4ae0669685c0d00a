<!-- A labelled box for text that is taken when the user leaves it. What is refused gives way to what holds. -->
<script lang="ts">
  interface Props {
    label: string;
    value: string;
    unit?: string;
    placeholder?: string;
    help?: string;
    width?: number;
    /** Leaves the label to screen readers. */
    isBare?: boolean;
    /** The id of a datalist. */
    list?: string;
    onchange: (text: string) => unknown;
  }
  const { label, value, unit, placeholder, help, width = 150, isBare = false, list, onchange }: Props = $props();

  async function commit(input: HTMLInputElement): Promise<void> {
    const typed = input.value;
    await onchange(typed.trim());
    if (input.value === typed) input.value = value;
  }
</script>

<label class="field" title={help}>
  {#if !isBare}<span>{label}</span>{/if}
  <span class="row box">
    <input
      aria-label={label}
      title={help}
      style:width="{width}px"
      {value}
      {placeholder}
      {list}
      autocomplete="off"
      onchange={(event) => commit(event.currentTarget)}
    />
    {#if unit !== undefined}<span class="muted unit">{unit}</span>{/if}
  </span>
</label>

<style>
  .box {
    gap: 4px;
    min-width: 0;
  }
  .unit {
    width: 36px;
    font-size: 12px;
  }
</style>
