<script lang="ts">
  import type { SsdDetails } from "../../../common/model/details/second-order.ts";
  import { short } from "../../../common/text/format.ts";
  import type { ComponentPanelProps } from "../panels.ts";

  const { decomposition, component }: ComponentPanelProps = $props();

  const { lowHz, highHz, against, ratios, chanceRatio } = $derived(decomposition.details as SsdDetails);
  const ratio = $derived(ratios[component.id - 1]);
</script>

<section class="stack">
  <h3>{lowHz} to {highHz} Hz</h3>
  <p class="small">
    The band has {short(ratio, 3)} times the power density of {against === "flanks" ? "its flanks" : "all frequencies"}.
    {#if chanceRatio}
      Noise alone can give {short(chanceRatio, 3)}{ratio < chanceRatio ? ", so this may be no rhythm" : ""}.
    {/if}
  </p>
</section>
