<script lang="ts">
  import { app } from "../../state/app.svelte.ts";
  import { chooseMethod } from "./choose-method.ts";

  /** The first method of each is the one to try first. */
  const AIMS = [
    {
      aim: "Clean artifacts",
      advice: "Blinks, heartbeat and muscle are far from Gaussian, which is what ICA looks for.",
      methods: ["picard", "fastica", "jade"],
    },
    {
      aim: "Find rhythms",
      advice: "Ordinary ICA finds the artifacts first. These look for narrow or distinct spectra.",
      methods: ["fourier-ica", "sobi", "ssd"],
    },
    {
      aim: "Contrast conditions",
      advice:
        "Separates sources whose spectra change between states, such as eyes open and closed. Needs events with durations, or joined runs.",
      methods: ["ajdc"],
    },
    {
      aim: "Noisy sensors",
      advice: "Models each sensor's own noise, and so finds few sources among many channels without a PCA.",
      methods: ["smica", "smica-picard"],
    },
    {
      aim: "Overlapping evoked responses",
      advice:
        "ICA mixes responses that overlap in time. These give each one's latency and amplitude in every trial. Needs trials with time before the stimulus.",
      methods: ["tdsfa", "fdsfa", "cp", "napca"],
    },
    {
      aim: "Travelling waves",
      advice: "Complex maps hold the phase lags between sensors; complex Infomax has maps for each frequency band.",
      methods: ["complex-infomax", "fourier-ica"],
    },
  ];
</script>

<ul aria-label="Aims">
  {#each AIMS as { aim, advice, methods } (aim)}
    <li class="card stack">
      <h2>{aim}</h2>
      <p class="muted small grow">{advice}</p>
      <div class="row wrap">
        {#each methods.flatMap((id) => app.method(id) ?? []) as method (method.id)}
          <button
            class="small"
            aria-label="Use {method.name}"
            aria-current={method.id === app.pipeline.separate.method}
            title={method.summary}
            onclick={() => chooseMethod(method)}
          >
            {method.name}
          </button>
        {/each}
      </div>
    </li>
  {/each}
</ul>

<style>
  ul {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(min(340px, 100%), 1fr));
    gap: 10px;
  }
  li {
    gap: 6px;
  }
  .row {
    gap: 4px;
  }
</style>
