<!-- The conditions whose trials a fit sees. -->
<script lang="ts">
  import Check from "../controls/Check.svelte";
  import { call } from "../state/api.ts";
  import { app } from "../state/app.svelte.ts";
  import { trialsKey } from "../state/data.svelte.ts";
  import { query } from "../state/query.svelte.ts";

  const list = query(trialsKey, () => call("view.trials"));
  const conditions = $derived(list.value?.conditions ?? []);
  const chosen = $derived(app.pipeline.separate.fitConditions);

  /** With none ticked or all, the fit is not restricted. */
  function toggle(name: string, isOn: boolean): Promise<boolean> {
    return app.edit("Change the conditions of the fit", ({ separate }) => {
      const next = conditions.filter((other) =>
        other === name ? isOn : (separate.fitConditions?.includes(other) ?? true),
      );
      if (next.length && next.length < conditions.length) separate.fitConditions = next;
      else delete separate.fitConditions;
    });
  }
</script>

{#if conditions.length > 1 || (chosen && conditions.length)}
  <div class="row wrap" role="group" aria-label="Conditions of the fit">
    <span class="grow">Conditions</span>
    {#each conditions as name (name)}
      <Check
        label={name}
        help="Whether the trials of this condition are fitted"
        checked={chosen?.includes(name) ?? true}
        onchange={(isOn) => toggle(name, isOn)}
      />
    {/each}
  </div>
{/if}

<style>
  span {
    flex-basis: auto;
  }
  div {
    max-height: 120px;
    overflow-y: auto;
  }
</style>
