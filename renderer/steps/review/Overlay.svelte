<!-- Curves of one sensor type: before in grey under after in colour, or the removed part alone. -->
<script lang="ts">
  import { displayUnit } from "../../../common/model/units.ts";
  import LineChart, { type Line } from "../../plots/LineChart.svelte";
  import { palette } from "../../state/theme.svelte.ts";

  interface Props {
    label: string;
    /** In seconds. */
    times: Float32Array;
    /** The SI unit of the curves. */
    unit: string;
    /** Absent where `curves` are the removed part. */
    before?: Float32Array[];
    curves: Float32Array[];
  }
  const { label, times, unit, before, curves }: Props = $props();

  const shown = $derived(displayUnit(unit));
  const x = $derived(times.map((seconds) => 1000 * seconds));

  function linesOf(group: Float32Array[], colour: string, name: string): Line[] {
    return group.map((curve, k) => ({
      x,
      y: curve.map((value) => value * shown.factor),
      colour,
      width: 0.8,
      name: k ? undefined : name,
    }));
  }
  const lines = $derived(
    before
      ? [...linesOf(curves, palette().accent, "After"), ...linesOf(before, palette().before, "Before")]
      : linesOf(curves, palette().reject, "Removed"),
  );
</script>

<LineChart {label} {lines} x={{ title: "Time (ms)" }} y={{ title: `Mean (${shown.unit})` }} />
