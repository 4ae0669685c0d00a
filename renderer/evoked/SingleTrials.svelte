<script lang="ts">
  import type { Decomposition } from "../../common/decomposition.ts";
  import type { ComponentPanelProps } from "../methods/panels.ts";

  const { component }: ComponentPanelProps & { decomposition: Decomposition } = $props();
</script>

<p class="muted">Component {component.id}</p>
