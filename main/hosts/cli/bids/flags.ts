import type { Preference } from "../../../study/bids/study-project.ts";
import type { OutputChoices } from "../../../study/bids/status.ts";
import type { Flags } from "../options.ts";

export interface BidsFlags extends Flags, Partial<OutputChoices> {
  participantLabel?: string[];
  sessionLabel?: string[];
  taskLabel?: string[];
  prefer?: Preference;
  slurm?: boolean;
  dryRun?: boolean;
  slurmOption?: [name: string, value: string][];
  slurmLimit?: number;
}
