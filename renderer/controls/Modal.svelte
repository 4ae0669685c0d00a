<script lang="ts">
  import type { Snippet } from "svelte";

  interface Props {
    title: string;
    width?: number;
    /** The label of the button that submits. Without it there is only a button that closes. */
    action?: string;
    canSubmit?: boolean;
    onsubmit?: () => void;
    onclose: () => void;
    /** More buttons, before the one that submits. */
    buttons?: Snippet;
    children: Snippet;
  }
  const { title, width = 460, action, canSubmit = true, onsubmit, onclose, buttons, children }: Props = $props();

  function submit(event: Event): void {
    event.preventDefault();
    if (canSubmit) onsubmit?.();
  }
</script>

<dialog class="card" aria-label={title} style:width="{width}px" {onclose} {@attach (dialog) => dialog.showModal()}>
  <form class="stack" onsubmit={submit}>
    <h2>{title}</h2>
    {@render children()}
    <div class="row buttons">
      <button type="button" onclick={onclose}>{action ? "Cancel" : "Close"}</button>
      {@render buttons?.()}
      {#if action}<button class="primary" disabled={!canSubmit}>{action}</button>{/if}
    </div>
  </form>
</dialog>

<style>
  dialog {
    max-width: 94vw;
    padding: 16px;
    color: inherit;
    font-size: 13px;
    box-shadow: 0 12px 40px #0005;
  }
  dialog::backdrop {
    background: #0005;
  }
  form {
    gap: 12px;
  }
  .buttons {
    justify-content: flex-end;
    align-items: stretch;
  }
</style>
