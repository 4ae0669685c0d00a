<!-- A checkbox without a label. A change that is refused gives way to what holds. -->
<script lang="ts">
  interface Props {
    checked: boolean;
    /** For screen readers, where no label surrounds it. */
    name?: string;
    help?: string;
    disabled?: boolean;
    onchange: (checked: boolean) => unknown;
  }
  const { checked, name, help, disabled, onchange }: Props = $props();

  async function commit(input: HTMLInputElement): Promise<void> {
    await onchange(input.checked);
    input.checked = checked;
  }
</script>

<input
  type="checkbox"
  aria-label={name}
  title={help}
  {checked}
  {disabled}
  onchange={(event) => commit(event.currentTarget)}
/>
