<script lang="ts">
  import type { NapcaDetails } from "../../../common/model/details/napca.ts";
  import type { FitPanelProps } from "../panels.ts";
  import Eigenvalues from "./Eigenvalues.svelte";

  const { decomposition }: FitPanelProps = $props();
</script>

<Eigenvalues spectrum={decomposition.details as NapcaDetails} />
