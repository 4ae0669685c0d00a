<script lang="ts">
  import type { RecordingView } from "../../../common/api/views.ts";
  import LineChart from "../../plots/LineChart.svelte";
  import { app } from "../../state/app.svelte.ts";
  import { currentDecomposition, data } from "../../state/data.svelte.ts";
  import { withChosenFile } from "../../state/dialogs.svelte.ts";
  import { job } from "../../state/job.svelte.ts";
  import ApplyOther from "./ApplyOther.svelte";
  import FitSummary from "./FitSummary.svelte";
  import Guide from "./Guide.svelte";
  import MethodForm from "./MethodForm.svelte";

  const { recording }: { recording: RecordingView } = $props();

  const method = $derived(app.method(app.pipeline.separate.method) ?? app.catalogue!.methods[0]);
  const decomposition = $derived(currentDecomposition());
  const live = $derived(job.status?.running && job.status.kind === "decompose" ? job.status : undefined);
</script>

<div class="step">
  <aside class="side first">
    <MethodForm {recording} {method}>
      <button class="primary" disabled={job.isRunning} onclick={() => job.decompose()}>Decompose</button>
    </MethodForm>
    <div class="others">
      <ApplyOther />
      <button
        class="plain"
        disabled={job.isRunning}
        onclick={() =>
          withChosenFile("Import a decomposition", [".fif", ".set", ".json", ".unweave"], (path) =>
            job.decompose(path),
          )}
      >
        Import from MNE or EEGLAB…
      </button>
    </div>
  </aside>
  <div class="work results">
    {#if live}
      <section class="card stack">
        <h2>{live.progress.stage}…</h2>
        {#if live.history.length > 1}<LineChart
            label="Convergence"
            height={300}
            lines={[
              { x: live.history.map(([iteration]) => iteration), y: live.history.map(([, criterion]) => criterion) },
            ]}
            x={{ title: "Iteration", isWhole: true }}
            y={{ title: method.criterion ?? "Criterion", isLog: live.history.every(([, criterion]) => criterion > 0) }}
          />{:else}<p class="muted">You can go on to other steps while this runs.</p>{/if}
      </section>
    {:else if decomposition}
      <details>
        <summary>Which method for what?</summary>
        <Guide />
      </details>
      <FitSummary {recording} {decomposition} />
    {:else}
      <div>
        <h2>What do you want to do?</h2>
        <p class="muted">
          The defaults suit cleaning. {#if data.prepared.value?.rank}The data have rank {data.prepared.value.rank.rank} at
            most ({data.prepared.value.rank.note}).{/if}
        </p>
      </div>
      <Guide />
    {/if}
  </div>
</div>

<style>
  .results {
    gap: 12px;
    padding: 12px;
    overflow-y: auto;
  }
  .others {
    display: grid;
    margin-top: auto;
    color: var(--accent);
  }
</style>
