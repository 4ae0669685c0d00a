<script lang="ts">
  import { STEPS, type Workspace } from "../../common/workspace.ts";
  import Notices from "../controls/Notices.svelte";
  import { app } from "../state/app.svelte.ts";
  import { data } from "../state/data.svelte.ts";
  import Export from "../steps/export/Export.svelte";
  import Prepare from "../steps/prepare/Prepare.svelte";
  import Recording from "../steps/recording/Recording.svelte";
  import Review from "../steps/review/Review.svelte";
  import Separate from "../steps/separate/Separate.svelte";
  import Trials from "../steps/trials/Trials.svelte";
  import Sidebar from "./Sidebar.svelte";
  import StatusBar from "./StatusBar.svelte";

  const { workspace }: { workspace: Workspace } = $props();

  const steps = { Recording, Prepare, Trials, Separate, Review, Export };
  const Step = $derived(steps[app.view.step]);
  const { undo, redo, hasChanged, id } = $derived(workspace.current);
</script>

<div class="frame">
  <Sidebar {workspace} />
  <nav class="row" aria-label="Steps">
    {#each STEPS as step, index (step)}
      <button class="plain" aria-current={step === app.view.step} onclick={() => (app.view.step = step)}>
        <span class="muted">{index + 1}</span>
        {step}
      </button>
    {/each}
    <span class="grow"></span>
    <button class="plain" disabled={!undo} title={undo && `Undo: ${undo}`} onclick={() => app.step("undo")}>
      Undo
    </button>
    <button class="plain" disabled={!redo} title={redo && `Redo: ${redo}`} onclick={() => app.step("redo")}>
      Redo
    </button>
  </nav>
  <main>
    <Notices
      lines={[
        hasChanged &&
          "The recording's file has changed since it was added to this project. Check the marks, and decompose again.",
      ]}
    />
    <div class="grow">
      {#if data.recording.value}
        {#key `${workspace.project.path} ${id}`}<Step recording={data.recording.value} />{/key}
      {:else}
        <div class="empty">
          <p>{data.recording.error ?? "Opening…"}</p>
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
  main {
    display: flex;
    flex-direction: column;
  }
</style>
