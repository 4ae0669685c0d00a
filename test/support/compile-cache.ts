// Each test file, command and worker thread would otherwise strip and compile all the sources again.
import { join } from "node:path";

process.env.NODE_COMPILE_CACHE ??= join(import.meta.dirname, "../../node_modules/.cache/compiled");
