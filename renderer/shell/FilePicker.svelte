<!-- Stands in for the system's dialogs in a browser, where the files are on the host. -->
<script lang="ts">
  import { onMount } from "svelte";
  import type { DialogRequest } from "../../common/api/desktop.ts";
  import type { FolderListing } from "../../common/api/workspace.ts";
  import LongList from "../controls/LongList.svelte";
  import Modal from "../controls/Modal.svelte";
  import Notices from "../controls/Notices.svelte";
  import { call } from "../state/api.ts";
  import { fileName, short } from "../../common/text/format.ts";

  const { request, onanswer }: { request: DialogRequest; onanswer: (path: string | null) => void } = $props();

  let listing = $state.raw<FolderListing>();
  let name = $state("");
  let error = $state<string>();
  let showsAll = $state(false);

  const isWanted = (file: string): boolean =>
    request.extensions.some((extension) => file.toLowerCase().endsWith(extension));
  const entries = $derived(
    listing?.entries.filter((entry) => entry.isFolder || showsAll || isWanted(entry.name)) ?? [],
  );

  async function enter(path: string | null): Promise<void> {
    try {
      listing = await call("files.list", { path });
      error = undefined;
    } catch (failure) {
      error = (failure as Error).message;
    }
  }

  onMount(() => {
    name = fileName(request.suggestion ?? "");
    // The suggested folder may be gone.
    void enter(request.suggestion?.slice(0, -name.length) ?? null).then(() => (listing ? undefined : enter(null)));
  });

  /** A folder is entered, unless it is a recording itself. */
  async function submit(): Promise<void> {
    if (!name) return onanswer(listing!.path);
    const path = /^([a-z]:)?[\\/]/i.test(name) ? name : `${listing?.path}/${name}`;
    const folder =
      isWanted(name) || request.mode === "folder"
        ? undefined
        : await call("files.list", { path }).catch(() => undefined);
    if (!folder) return onanswer(path);
    listing = folder;
    name = fileName(request.suggestion ?? "");
  }

  function choose(entry: FolderListing["entries"][number]): void {
    if (entry.isFolder && !isWanted(entry.name)) void enter(entry.path);
    else if (request.mode === "save") name = entry.name;
    else onanswer(entry.path);
  }
</script>

<Modal
  title={request.title}
  width={620}
  action={{ save: "Save", open: "Open", folder: "Choose this folder" }[request.mode]}
  canSubmit={Boolean(listing && (name || request.mode === "folder"))}
  onsubmit={submit}
  onclose={() => onanswer(null)}
>
  <input aria-label="File name" placeholder="A name, or a whole path" bind:value={name} />
  <div class="row">
    <button type="button" disabled={!listing?.parent} onclick={() => enter(listing!.parent)}>Up</button>
    <span class="clip grow muted" title={listing?.path}>{listing?.path}</span>
    {#if request.mode !== "folder"}<label class="check">
        <input type="checkbox" bind:checked={showsAll} />All files
      </label>{/if}
  </div>
  <Notices lines={[error]} />
  <div class="files stack">
    {#key listing}
      <LongList items={entries} label="Files">
        {#snippet row(entry)}
          <button type="button" class="plain entry" onclick={() => choose(entry)}>
            <span class="clip">{entry.name}{entry.isFolder ? "/" : ""}</span>
            {#if !entry.isFolder}<span class="muted small">{short(entry.bytes / 1e6, 2)} MB</span>{/if}
          </button>
        {/snippet}
      </LongList>
    {/key}
  </div>
</Modal>

<style>
  .files {
    height: min(340px, 45vh);
    border: 1px solid var(--line);
    border-radius: 5px;
  }
</style>
