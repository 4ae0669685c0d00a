<script lang="ts">
  import { onMount, untrack } from "svelte";
  import type { Command } from "../common/api/desktop.ts";
  import { STEPS } from "../common/api/workspace.ts";
  import Dialogs from "./shell/Dialogs.svelte";
  import Welcome from "./shell/Welcome.svelte";
  import Workbench from "./shell/Workbench.svelte";
  import { desktop } from "./state/api.ts";
  import { app } from "./state/app.svelte.ts";
  import { job } from "./state/job.svelte.ts";
  import { handleKeys, isTyping } from "./state/keys.ts";
  import { runCommand } from "./state/commands.ts";
  import { openDropped } from "./state/dropping.ts";
  import { openPath } from "./state/opening.ts";
  import { applyTheme } from "./state/theme.svelte.ts";
  import { study } from "./study/study.svelte.ts";

  $effect.pre(applyTheme);

  onMount(
    () =>
      void app.attempt(async () => {
        await app.start();
        desktop?.listen((message) => ("open" in message ? void openPath(message.open) : runCommand(message.command)));
        await job.resume();
      }),
  );

  $effect(() => {
    JSON.stringify(app.view);
    untrack(() => app.noteView());
  });

  const isChecking = $derived(app.workspace?.project.isChecking);
  $effect(() => {
    if (!isChecking) return undefined;
    const timer = setInterval(() => app.catchUp(), 1000);
    return () => clearInterval(timer);
  });

  function onkeydown(event: KeyboardEvent): void {
    const commands: Record<string, Command> = {
      o: "open",
      s: "saveAs",
      ...(!isTyping() && { z: event.shiftKey ? "redo" : "undo", y: "redo" }),
    };
    const command = commands[event.key.toLowerCase()];
    // On the desktop the menu has these keys.
    if (command && (event.ctrlKey || event.metaKey) && !desktop && !document.querySelector("dialog[open]")) {
      event.preventDefault();
      runCommand(command);
    }
    const steps = STEPS.map((step, index) => [index + 1, () => study.showStep(step)]);
    handleKeys(event, {
      0: () => (study.isShown = app.workspace !== null),
      "?": () => runCommand("help"),
      ...Object.fromEntries(steps),
    });
  }

  function ondrop(event: DragEvent): void {
    event.preventDefault();
    if (event.dataTransfer) void openDropped(event.dataTransfer);
  }
</script>

<svelte:window {onkeydown} {ondrop} ondragover={(event) => event.preventDefault()} />
<svelte:head><title>{app.workspace ? `${app.workspace.project.name} – Unweave` : "Unweave"}</title></svelte:head>

{#if app.workspace}
  <Workbench workspace={app.workspace} />
{:else if app.catalogue}
  <Welcome catalogue={app.catalogue} />
{/if}
<Dialogs />

{#if app.busy}
  <div class="busy" role="status">
    <span class="card row">
      {#if job.status?.running && job.status.kind === "unpack"}
        <progress aria-label="Progress" value={job.status.progress.fraction ?? 0}></progress>{app.busy}
        <button onclick={() => job.cancel()}>Cancel</button>
      {:else}
        <progress aria-label="Progress"></progress>{app.busy}
      {/if}
    </span>
  </div>
{/if}
{#if app.error}
  <div class="error card row" role="alert">
    <span class="grow">{app.error}</span>
    <button onclick={() => (app.error = undefined)}>Dismiss</button>
  </div>
{/if}

<style>
  .busy {
    position: fixed;
    inset: 0;
    display: grid;
    place-items: center;
    background: color-mix(in srgb, var(--page) 70%, transparent);
  }
  .error {
    position: fixed;
    bottom: 44px;
    left: 50%;
    width: min(680px, 90vw);
    translate: -50%;
    border-color: var(--reject);
    border-left-width: 4px;
    box-shadow: 0 6px 24px #0003;
    overflow-wrap: anywhere;
  }
</style>
