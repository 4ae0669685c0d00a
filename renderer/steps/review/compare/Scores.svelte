<script lang="ts">
  import { type Compared, DIPOLAR } from "../../../../common/model/comparison.ts";
  import type { Decomposition } from "../../../../common/model/decomposition.ts";
  import { counted, percent, short } from "../../../../common/text/format.ts";
  import { rejectedIds } from "../../../../common/model/review.ts";
  import { median } from "../../../../common/math/statistics.ts";
  import Notices from "../../../controls/Notices.svelte";
  import { RELIABLE } from "../ordering.ts";

  const { fits, nameOf }: { fits: Omit<Compared, "matches">[]; nameOf: (id: number) => string } = $props();

  function dipolarShare({ components }: Decomposition): string {
    if (!components[0].dipole) return "not fitted";
    return percent(components.filter(({ dipole }) => dipole!.residualVariance <= DIPOLAR).length / components.length);
  }

  function stabilityOf({ components }: Decomposition): string {
    const values = components.flatMap(({ stability }) => stability ?? []);
    if (values.length === 0) return "not measured";
    return `${median(values).toFixed(2)}; ${values.filter((value) => value >= RELIABLE).length} reliable`;
  }

  function endingOf({ method, converged, iterations }: Decomposition): string {
    const steps = iterations ? `, ${counted(iterations, "iteration")}` : "";
    return converged ? (method === "imported" ? "fitted elsewhere" : `yes${steps}`) : `no${steps}`;
  }

  const bases = $derived(
    new Set(
      fits.flatMap(({ decomposition: { information, channels, components, sampleCount } }) =>
        information?.reduction ? [JSON.stringify([channels, components.length, sampleCount])] : [],
      ),
    ),
  );
</script>

<table aria-label="Decompositions">
  <thead>
    <tr>
      <th>Decomposition</th>
      <th>Rejected</th>
      <th title="Higher is better">Mutual information reduction</th>
      <th title="One dipole leaves at most {percent(DIPOLAR)} of the map">Dipolar</th>
      <th>Median stability</th>
      <th>Converged</th>
      <th>Time</th>
    </tr>
  </thead>
  <tbody>
    {#each fits as { id, decomposition, review } (id)}
      {@const reduction = decomposition.information?.reduction}
      <tr>
        <th scope="row">{nameOf(id)}</th>
        <td>{rejectedIds(decomposition, review).length} of {decomposition.components.length}</td>
        <td>
          {reduction
            ? `${reduction.bitsPerSample.toFixed(2)} bits a sample`
            : decomposition.spectral
              ? "not defined by band"
              : "not measured"}
        </td>
        <td>{dipolarShare(decomposition)}</td>
        <td>{stabilityOf(decomposition)}</td>
        <td>{endingOf(decomposition)}</td>
        <td>{decomposition.method === "imported" ? "" : `${short(decomposition.seconds, 2)} s`}</td>
      </tr>
    {/each}
  </tbody>
</table>
<Notices
  lines={[
    bases.size > 1 &&
      "These differ in channels, samples or number of components, so their reductions of mutual information cannot be ranked.",
  ]}
/>

<style>
  tbody th {
    color: inherit;
    font-weight: 600;
  }
</style>
