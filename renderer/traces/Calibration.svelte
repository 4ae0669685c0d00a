<script lang="ts">
  import Modal from "../controls/Modal.svelte";
  import { app } from "../state/app.svelte.ts";

  const { onclose }: { onclose: () => void } = $props();

  const BAR_PIXELS = 400;
  let millimetres = $state(
    app.settings.pixelsPerMm ? Number((BAR_PIXELS / app.settings.pixelsPerMm).toFixed(1)) : null,
  );

  function onsubmit(): void {
    app.saveSettings({ pixelsPerMm: BAR_PIXELS / millimetres! });
    onclose();
  }
</script>

<Modal title="Calibrate the screen" action="Calibrate" canSubmit={Boolean(millimetres)} {onsubmit} {onclose}>
  <p>Measure this bar with a ruler. Then µV/mm and mm/s are true, until you change the screen or its zoom.</p>
  <div style:width="{BAR_PIXELS}px"></div>
  <label class="row">
    Its length is <input type="number" min="20" max="400" step="0.1" bind:value={millimetres} /> mm
  </label>
</Modal>

<style>
  div {
    height: 14px;
    background: var(--accent);
  }
</style>
