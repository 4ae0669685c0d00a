<script lang="ts">
  import { untrack } from "svelte";
  import { STEPS, type Workspace } from "../../common/api/workspace.ts";
  import Notices from "../controls/Notices.svelte";
  import { call } from "../state/api.ts";
  import { app } from "../state/app.svelte.ts";
  import { data } from "../state/data.svelte.ts";
  import { job } from "../state/job.svelte.ts";
  import { query } from "../state/query.svelte.ts";
  import Export from "../steps/export/Export.svelte";
  import Prepare from "../steps/prepare/Prepare.svelte";
  import Recording from "../steps/recording/Recording.svelte";
  import Review from "../steps/review/Review.svelte";
  import Separate from "../steps/separate/Separate.svelte";
  import Trials from "../steps/trials/Trials.svelte";
  import Study from "../study/Study.svelte";
  import { study } from "../study/study.svelte.ts";
  import Banners from "./project/Banners.svelte";
  import Sidebar from "./Sidebar.svelte";
  import StatusBar from "./StatusBar.svelte";

  const { workspace }: { workspace: Workspace } = $props();

  const steps = { Recording, Prepare, Trials, Separate, Review, Export };
  const Step = $derived(steps[app.view.step]);
  const { undo, redo, id, decompositionId } = $derived(workspace.current);
  const isReadOnly = $derived(workspace.project.readOnly !== null);

  // Maps and decisions are in the project, and need of a recording that cannot be read only its channels.
  const stored = query(
    () => (data.recording.error ? [decompositionId] : undefined),
    () => call("project.storedRecording"),
  );
  const canReview = $derived(Boolean(stored.value) && decompositionId !== null);
  const recording = $derived(
    data.recording.value ?? (canReview && ["Review", "Separate"].includes(app.view.step) ? stored.value : undefined),
  );

  const offersFit = $derived(
    recording && decompositionId === null && !study.isShown && ["Recording", "Prepare"].includes(app.view.step),
  );

  function decompose(): void {
    app.view.step = "Separate";
    void job.decompose();
  }

  const projectPath = $derived(workspace.project.path);
  $effect(() => (projectPath ? untrack(() => study.follow()) : undefined));
</script>

<div class="frame">
  <Sidebar {workspace} />
  <nav class="row" aria-label="Steps">
    {#each STEPS as step, index (step)}
      <button
        class="plain"
        aria-current={step === app.view.step && !study.isShown}
        onclick={() => study.showStep(step)}
      >
        <span class="muted">{index + 1}</span>
        {step}
      </button>
    {/each}
    <button
      class="plain study"
      aria-current={study.isShown}
      title="All recordings of the project (0)"
      onclick={() => (study.isShown = true)}
    >
      Study
    </button>
    <span class="grow"></span>
    {#if offersFit}<button
        class="primary"
        disabled={job.isRunning || isReadOnly}
        title="With the settings under Separate"
        onclick={decompose}
      >
        Decompose with {app.method(app.pipeline.separate.method)?.name}
      </button>{/if}
    <button
      class="plain"
      disabled={!undo || isReadOnly}
      title={undo && `Undo: ${undo}`}
      onclick={() => app.step("undo")}
    >
      Undo
    </button>
    <button
      class="plain"
      disabled={!redo || isReadOnly}
      title={redo && `Redo: ${redo}`}
      onclick={() => app.step("redo")}
    >
      Redo
    </button>
  </nav>
  <main>
    <Banners {workspace} />
    <div class="grow">
      {#if study.isShown}
        {#key projectPath}<Study />{/key}
      {:else if recording}
        {#key `${workspace.project.path} ${id}`}<Step {recording} />{/key}
      {:else}
        <div class="empty">
          <p>{data.recording.error ?? "Opening…"}</p>
          {#if canReview}<button onclick={() => (app.view.step = "Review")}>Show the maps and decisions</button>{/if}
          {#if data.recording.error}<Notices lines={workspace.current.warnings} />{/if}
        </div>
      {/if}
    </div>
  </main>
  <StatusBar {workspace} />
</div>

<style>
  .frame {
    display: grid;
    grid-template: auto minmax(0, 1fr) auto / 168px minmax(0, 1fr);
    height: 100%;
  }
  nav {
    gap: 2px;
    padding: 5px 8px;
    border-bottom: 1px solid var(--line);
    background: var(--panel);
  }
  nav button {
    padding: 4px 12px;
  }
  .study {
    margin-left: 16px;
  }
  main {
    display: flex;
    flex-direction: column;
  }
</style>
