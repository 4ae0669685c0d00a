<!-- Takes the user to the Separate step, with TDSFA chosen. The present decomposition stays in the project. -->
<script lang="ts">
  import { app } from "../state/app.svelte.ts";
  import { chooseMethod } from "../steps/separate/choose-method.ts";

  async function offer(): Promise<void> {
    if (!(await chooseMethod(app.method("tdsfa")!))) return;
    // The number that suited an ICA is far too large, and NAPCA suggests one.
    await app.edit("Leave the number of components open", ({ separate }) => (separate.components = null));
    app.view.step = "Separate";
  }
</script>

<div><button onclick={offer}>Try TDSFA</button></div>
