<script lang="ts">
  import type { ComplexInfomaxDetails } from "../../../common/model/details/complex-infomax.ts";
  import { describeRanges, turnedMap } from "../../../common/model/details/complex-infomax-plots.ts";
  import Choice from "../../controls/Choice.svelte";
  import { scalpLayouts } from "../../../common/plot/scalp-layout.ts";
  import { percent, short } from "../../../common/text/format.ts";
  import ComplexMaps from "../ComplexMaps.svelte";
  import type { ComponentPanelProps } from "../panels.ts";
  import TrialPowerAndPhase from "./TrialPowerAndPhase.svelte";

  const { recording, decomposition, component }: ComponentPanelProps = $props();

  const { frequencies, members, matchedBy, trials } = $derived(decomposition.details as ComplexInfomaxDetails);
  const bands = $derived(decomposition.spectral!.bands);
  const layouts = $derived(scalpLayouts(recording.channels, decomposition.channels));
  const own = $derived(members[component.id - 1]);
  const rising = $derived(own.toSorted((a, b) => a.band - b.band));
  const images = $derived(trials?.images[component.id - 1] ?? []);

  let member = $derived(own[0]);
  const hz = (band: number): string => `${short(frequencies[band], 3)} Hz`;

  const ranges = $derived(describeRanges(bands, own));
  const map = $derived(turnedMap(bands, member));
</script>

<section class="stack">
  <h3>Bands</h3>
  <p class="small">Rejecting it acts on {ranges} Hz.</p>
  <Choice
    label="Band"
    help="Each band has a map of its own"
    value={member.band}
    options={rising.map(({ band, share }) => [band, `${hz(band)}, ${percent(share)} of the band`] as const)}
    onchange={(chosen) => (member = own.find(({ band }) => band === chosen)!)}
  />
  <p class="muted small">
    Kurtosis {short(member.kurtosis, 2)}.
    {#if member.band !== own[0].band}Its {matchedBy} lies {member.distance.toFixed(2)} from that at {hz(
        own[0].band,
      )}.{/if}
  </p>
  <ComplexMaps {layouts} {...map} hz={frequencies[member.band]} isTurned />
</section>

{#if trials}<TrialPowerAndPhase {trials} {images} {frequencies} />{/if}
