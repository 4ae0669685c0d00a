<script lang="ts">
  import type { Catalogue } from "../../common/api/catalogue.ts";
  import icon from "../../resources/icons/icon.svg";
  import { desktop } from "../state/api.ts";
  import { app } from "../state/app.svelte.ts";
  import { dateTime } from "../state/date-time.ts";
  import { chooseAndOpen, openPath, openSimulation } from "../state/opening.ts";
  import { study } from "../study/study.svelte.ts";

  const { catalogue }: { catalogue: Catalogue } = $props();
</script>

<main>
  <header class="row">
    <img src={icon} alt="" width="52" height="52" />
    <div>
      <h1>Unweave</h1>
      <p class="muted">Separate MEG and EEG recordings into their sources.</p>
    </div>
  </header>

  <section class="card stack open">
    <div class="row">
      <button class="primary" onclick={() => chooseAndOpen()}>Open a recording or project…</button>
      <button onclick={() => study.addFolder()}>Open a study's folder…</button>
      {#if desktop}<button onclick={() => chooseAndOpen("folder")}>Open a .ds or .mff folder…</button>{/if}
    </div>
    <p class="muted">
      or drop one here: EDF, BDF, BrainVision, EEGLAB, FIF, CTF, KIT, EGI, XDF, delimited text or an archive
    </p>
  </section>

  <div class="columns">
    <section class="stack">
      <h3>Recent</h3>
      <ul>
        {#each app.settings.recent as { path, name, opened } (path)}
          <li>
            <button class="plain entry" title={path} onclick={() => openPath(path)}>
              <span class="clip">{name}</span>
              <span class="muted small">
                {dateTime(opened)}
              </span>
            </button>
          </li>
        {:else}
          <li class="muted">Your work is saved as you go, and will be listed here.</li>
        {/each}
      </ul>
    </section>
    <section class="stack">
      <h3>Simulated recordings</h3>
      <button onclick={() => openSimulation(catalogue.scenarios[0].id)}>Try the demo: a simulated clinical EEG</button>
      <ul>
        {#each catalogue.scenarios.slice(1) as { id, name, summary } (id)}
          <li>
            <button class="plain entry" title={summary} onclick={() => openSimulation(id)}>
              <span class="clip">{name}</span>
            </button>
          </li>
        {/each}
      </ul>
    </section>
  </div>
  <p class="muted small">
    Version {catalogue.version}. For research; not a certified medical device. Nothing leaves this computer.
  </p>
</main>

<style>
  main {
    display: flex;
    flex-direction: column;
    gap: 22px;
    height: 100%;
    padding: max(24px, 6vh) calc(50% - 380px) 20px;
    overflow-y: auto;
  }
  header {
    gap: 14px;
  }
  h1 {
    font-size: 24px;
  }
  .open {
    align-items: center;
    padding: 28px;
    border-style: dashed;
    border-color: var(--edge);
  }
  .columns {
    display: grid;
    grid-template-columns: minmax(0, 1fr) minmax(0, 1fr);
    gap: 32px;
  }
</style>
