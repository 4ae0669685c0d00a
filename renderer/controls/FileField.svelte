<script lang="ts">
  import { withChosenFile } from "../state/dialogs.svelte.ts";
  import { fileName } from "../../common/text/format.ts";

  interface Props {
    label: string;
    path: string | null | undefined;
    extensions: string[];
    help?: string;
    onchange: (path: string | null) => Promise<unknown>;
  }
  const { label, path, extensions, help, onchange }: Props = $props();
</script>

<div class="field" title={help}>
  <span>{label}</span>
  {#if path}
    <span class="clip" title={path}>{fileName(path)}</span>
    <button class="plain" aria-label="Remove {label}" onclick={() => onchange(null)}>×</button>
  {:else}
    <button aria-label="Choose {label}" onclick={() => withChosenFile(label, extensions, onchange)}>Choose…</button>
  {/if}
</div>
