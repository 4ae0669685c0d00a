<script lang="ts">
  import type { Component } from "../../../common/model/decomposition.ts";
  import type { ChannelType } from "../../../common/model/recording.ts";
  import { percent, TYPE_NAMES } from "../../../common/text/format.ts";

  const { bands }: { bands: NonNullable<Component["bandVariance"]> } = $props();

  const types = $derived(Object.keys(bands[0].shares) as ChannelType[]);
</script>

<section class="stack">
  <h3>Share of each band's power</h3>
  <table class="small">
    <thead>
      <tr>
        <th>Hz</th>{#each bands as { low, high } (low)}<th>{low}–{high}</th>{/each}
      </tr>
    </thead>
    <tbody>
      {#each types as type (type)}
        <tr>
          <th title={TYPE_NAMES[type]}>
            {type === "mag" || type === "grad" ? type : TYPE_NAMES[type]}
          </th>{#each bands as { low, shares } (low)}<td>{percent(shares[type]!)}</td>{/each}
        </tr>
      {/each}
    </tbody>
  </table>
</section>
