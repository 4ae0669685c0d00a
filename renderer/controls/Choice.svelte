<script lang="ts" generics="T">
  interface Props {
    label: string;
    value: T;
    options: readonly (readonly [value: T, name: string])[];
    /** Leaves the label to screen readers and the tooltip. */
    isBare?: boolean;
    help?: string;
    onchange: (value: T) => unknown;
  }
  const { label, value, options, isBare = false, help, onchange }: Props = $props();

  const chosen = $derived(options.findIndex(([option]) => option === value));

  async function commit(select: HTMLSelectElement): Promise<void> {
    await onchange(options[select.selectedIndex][0]);
    select.selectedIndex = chosen;
  }
</script>

<label class="field" title={help ?? (isBare ? label : undefined)}>
  {#if !isBare}<span>{label}</span>{/if}
  <select aria-label={label} title={help} value={chosen} onchange={(event) => commit(event.currentTarget)}>
    {#each options as [, name], index (index)}<option value={index}>{name}</option>{/each}
  </select>
</label>
