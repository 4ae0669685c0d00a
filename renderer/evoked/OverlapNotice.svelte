<script lang="ts">
  import type { Decomposition } from "../../common/decomposition.ts";

  const { decomposition }: { decomposition: Decomposition } = $props();
</script>

<span hidden>{decomposition.method}</span>
