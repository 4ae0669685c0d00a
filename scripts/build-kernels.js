import asc from "assemblyscript/asc";
import { renameSync } from "node:fs";
import { pathToFileURL } from "node:url";

export const KERNELS = "native-workers/backend/threads/kernels.wasm";

export async function buildKernels() {
  const partial = `${KERNELS}.${process.pid}.wasm`;
  const flags =
    "-O3 --noAssert --runtime stub --enable simd,threads --importMemory --noExportMemory --sharedMemory --initialMemory 1 --maximumMemory 65535 --use abort=";
  const { error, stderr } = await asc.main([
    "native-workers/backend/wasm/index.ts",
    "--outFile",
    partial,
    ...flags.split(" "),
  ]);
  if (error) throw new Error(`The kernels do not compile:\n${stderr.toString()}`);
  renameSync(partial, KERNELS);
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) await buildKernels();
