<script lang="ts">
  import Tick from "./Tick.svelte";

  interface Props {
    label: string;
    checked: boolean;
    help?: string;
    onchange: (checked: boolean) => unknown;
  }
  const { label, checked, help, onchange }: Props = $props();
</script>

<label class="check" title={help}>
  <Tick {checked} {help} {onchange} />{label}
</label>
