import { resolve } from "node:path";
import type { Pipeline } from "../../../../common/model/pipeline.ts";
import type { FoundRecording } from "../../../../common/model/study.ts";
import { toFailure } from "../../../engine/failure.ts";
import type { Folders } from "../../../study/bids/layout.ts";
import { planStudy, type SlurmPlan } from "../../../study/slurm/plan.ts";
import { submitStudy } from "../../../study/slurm/submit.ts";
import { printJson, tell, warn } from "../output.ts";
import { withEngine } from "../run.ts";
import type { BidsFlags } from "./flags.ts";

function printScripts({ arrays, group }: SlurmPlan, { json }: BidsFlags): void {
  if (json) return printJson({ arrays, group });
  const after = `\n# Then, with --dependency=afterany:JOB:\n${group.trimEnd().replace(/^/gm, "#   ")}\n`;
  process.stdout.write(arrays.length ? arrays.join("\n") + after : group);
}

/** `options` are those that the jobs get. Without a pipeline, only the group level is submitted. */
export async function submitToSlurm(
  folders: Folders,
  recordings: FoundRecording[],
  flags: BidsFlags,
  options: string[],
  pipeline?: Pipeline,
): Promise<void> {
  const request = {
    folders,
    recordings,
    pipeline,
    options,
    program: [process.execPath, resolve(process.argv[1])],
    participants: flags.participantLabel,
    directives: new Map(flags.slurmOption?.map(([name, value]) => [name.replace(/^--/, ""), value])),
    threads: flags.threads,
    limit: flags.slurmLimit,
  };
  let plan!: SlurmPlan;
  await withEngine(1, async (engine) => {
    plan = await planStudy(engine, request, (name, error) => warn([`${name} will fail: ${toFailure(error).message}`]));
  });
  if (flags.dryRun) return printScripts(plan, flags);
  const submitted = await submitStudy(folders, plan, { tell });
  if (flags.json) printJson(submitted);
}
