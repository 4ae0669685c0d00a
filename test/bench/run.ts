import { cpus } from "node:os";
import { join } from "node:path";
import { runTables } from "../support/run-tables.ts";

console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.versions.node}`);
await runTables(join(import.meta.dirname, "cases"));
