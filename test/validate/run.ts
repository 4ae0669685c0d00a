import { join } from "node:path";
import { runTables } from "../support/run-tables.ts";

await runTables(join(import.meta.dirname, "experiments"));
