<!-- Takes the user to the Separate step, with TDSFA chosen. The present decomposition stays in the project. -->
<script lang="ts">
  import { app } from "../state/app.svelte.ts";

  const TDSFA = {
    method: "tdsfa",
    parameters: {},
    components: null,
    fitOn: "trials",
    reliability: null,
    emptyRoom: null,
  };

  async function offer(): Promise<void> {
    if (await app.edit("Choose TDSFA", ({ separate }) => Object.assign(separate, TDSFA))) app.view.step = "Separate";
  }
</script>

<div><button onclick={offer}>Try TDSFA</button></div>
