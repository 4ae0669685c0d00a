<script lang="ts">
  import type { NapcaDetails } from "../../../common/model/details/napca.ts";
  import { short } from "../../../common/text/format.ts";
  import type { ComponentPanelProps } from "../panels.ts";

  const { decomposition, component }: ComponentPanelProps = $props();

  const { eigenvalues, chanceLevel } = $derived(decomposition.details as NapcaDetails);
  const eigenvalue = $derived(eigenvalues[component.id - 1]);
</script>

<section class="stack">
  <h3>Evoked power</h3>
  <p class="small">
    After the stimulus it has {short(eigenvalue)} times its power before: {eigenvalue > chanceLevel
      ? "more"
      : "no more"} than the {short(chanceLevel)} that noise can give.
  </p>
  <p class="muted small">This is a direction of the evoked subspace, and may hold several sources.</p>
</section>
