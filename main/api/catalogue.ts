import type { Catalogue } from "../../common/api/catalogue.ts";
import { listMethods } from "../../native-workers/methods/table.ts";
import { scenarios } from "../../native-workers/simulate/scenarios.ts";
import { listStages } from "../../native-workers/stages/table.ts";
import manifest from "../../package.json" with { type: "json" };
import { ELECTRODE_EXTENSIONS } from "../formats/electrodes/read.ts";
import { readers } from "../formats/readers.ts";
import { openableExtensions } from "../formats/recording-files.ts";
import { writers } from "../formats/writers.ts";
import { paradigmTemplates } from "../pipeline/trials/templates.ts";
import { accountName } from "./settings.ts";

export function catalogue(): Catalogue {
  return {
    version: manifest.version,
    account: accountName(),
    methods: listMethods(),
    stages: listStages(),
    scenarios: scenarios.map(({ id, name, summary }) => ({ id, name, summary })),
    paradigms: [...paradigmTemplates.values()],
    readable: [...new Set(readers.flatMap(openableExtensions))],
    electrodeFiles: ELECTRODE_EXTENSIONS,
    writable: writers.map(({ name, extension }) => ({ name, extension })),
  };
}
