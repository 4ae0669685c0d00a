<!-- A form for each stage that has none of its own, made from its entry in the table of stages. -->
<script lang="ts">
  import { type Parameters, resolveParameters } from "../../../common/model/methods.ts";
  import type { StageInfo } from "../../../common/model/stages.ts";
  import Check from "../../controls/Check.svelte";
  import ParameterField from "../../controls/ParameterField.svelte";
  import { app } from "../../state/app.svelte.ts";

  const stages = $derived(app.catalogue!.stages.filter(({ prepareFields, removes }) => !prepareFields && !removes));

  /** Null switches the stage off. */
  function change({ id, name, parameters = [] }: StageInfo, changes: Parameters | null): Promise<boolean> {
    return app.edit(`Change “${name}”`, (pipeline) => {
      if (!changes) return delete pipeline.stages?.[id];
      const settings = resolveParameters({ name, parameters }, { ...pipeline.stages?.[id], ...changes });
      return (pipeline.stages = { ...pipeline.stages, [id]: settings });
    });
  }
</script>

{#each stages as stage (stage.id)}
  {@const settings = app.pipeline.stages?.[stage.id]}
  <section class="stack">
    <Check label={stage.name} checked={Boolean(settings)} onchange={(on) => change(stage, on ? {} : null)} />
    <p class="muted small">{stage.summary}{stage.place === "before-fit" ? "" : " It acts after the fit."}</p>
    {#each settings ? (stage.parameters ?? []) : [] as spec (spec.name)}
      <ParameterField
        {spec}
        value={settings?.[spec.name]}
        onchange={(value) => change(stage, { [spec.name]: value })}
      />
    {/each}
  </section>
{/each}
