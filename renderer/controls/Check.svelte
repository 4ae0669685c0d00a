<script lang="ts">
  interface Props {
    label: string;
    checked: boolean;
    help?: string;
    onchange: (checked: boolean) => unknown;
  }
  const { label, checked, help, onchange }: Props = $props();

  async function commit(input: HTMLInputElement): Promise<void> {
    await onchange(input.checked);
    input.checked = checked;
  }
</script>

<label class="check" title={help}>
  <input type="checkbox" title={help} {checked} onchange={(event) => commit(event.currentTarget)} />{label}
</label>
