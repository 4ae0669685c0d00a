<script lang="ts">
  import { counted } from "../../../common/text/format.ts";
  import type { ModelledTrial, TrialModel } from "../../../common/model/trial-model.ts";
  import LineChart, { type Line } from "../../plots/LineChart.svelte";
  import { palette, seriesColour } from "../../state/theme.svelte.ts";

  /** `limit` is the residual above which trial selection left a trial out. */
  const { model, limit }: { model: TrialModel; limit?: number } = $props();

  const judged = $derived(model.trials.filter(({ residual }) => residual !== undefined));
  const leftOut = $derived(model.trials.filter((trial) => trial.leftOut !== null));
  const reasons = $derived([...Map.groupBy(leftOut, (trial) => trial.leftOut)]);

  function dots(name: string, colour: string, isKept: boolean): Line[] {
    const own = judged.filter((trial) => (trial.leftOut === null) === isKept);
    const [x, y] = [own.map(({ id }) => id), own.map(({ residual }) => residual!)];
    return own.length ? [{ name, colour, x, y, width: 0, hasPoints: true }] : [];
  }

  const limitLine = (level: number): Line => ({
    name: "Limit",
    x: [judged[0].id, judged.at(-1)!.id],
    y: [level, level],
    colour: palette().muted,
    width: 1,
  });

  function nameOf(trials: ModelledTrial[]): string {
    const conditions = [...new Set(trials.map(({ condition }) => condition))].join(", ");
    return `${trials.length > 12 ? counted(trials.length, "trial") : trials.map(({ id }) => id).join(", ")} (${conditions})`;
  }
</script>

<section class="card stack">
  <h2>Trials: {model.trials.length - leftOut.length} fitted, {leftOut.length} left out</h2>
  {#if judged.length}
    <LineChart
      label="Residual of each trial"
      height={190}
      lines={[
        ...dots("Fitted", seriesColour(0), true),
        ...dots("Left out", seriesColour(1), false),
        ...(limit === undefined ? [] : [limitLine(limit)]),
      ]}
      x={{ title: "Trial", isWhole: true }}
      y={{ title: "Residual power (× median)", min: 0 }}
    />
    <p class="muted small">
      A trial far above the rest does not follow the model. {#if limit === undefined}Trial selection would leave it out.{/if}
    </p>
  {/if}
  {#if leftOut.length}
    <!-- svelte-ignore a11y_no_noninteractive_tabindex -->
    <div class="small" role="region" aria-label="Trials that were left out" tabindex="0">
      <table>
        <thead><tr><th>Trial</th><th>Why it was left out</th></tr></thead>
        <tbody>
          {#each reasons as [reason, trials] (reason)}<tr><td>{nameOf(trials)}</td><td>{reason}</td></tr>{/each}
        </tbody>
      </table>
    </div>
  {/if}
</section>

<style>
  div {
    max-height: 190px;
    overflow-y: auto;
  }
</style>
