import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import asc from "assemblyscript/asc";

const CHANNELS = [19, 31, 64, 128, 306];
const KINDS = [
  ["float64", 2],
  ["float32", 4],
  ["16-bit integers", 8],
];
const TRIES = process.env.QUICK ? 20 : 300;

async function compile() {
  const read = (path) => readFileSync(resolve(import.meta.dirname, path), "utf8");
  const sources = {
    "peak.ts": read("../race/peak.as"),
    "product.ts": read("../../../native-workers/backend/wasm/product.ts"),
  };
  const options = { optimizeLevel: 3, noAssert: true, runtime: "stub", enable: ["simd"], initialMemory: 32 };
  const { error, stderr, binary } = await asc.compileString(sources, options);
  if (error) throw new Error(stderr.toString());
  return new WebAssembly.Instance(new WebAssembly.Module(binary)).exports;
}

/** The best of many short tries, in billions of operations a second. */
function rate(operations, work) {
  const times = Array.from({ length: TRIES }, () => {
    const started = performance.now();
    work();
    return performance.now() - started;
  });
  return operations / Math.min(...times) / 1e6;
}

export default async function run() {
  const { peak, tile } = await compile();
  const rows = KINDS.map(([name, lanes], kind) => {
    const most = rate(2 * 12 * lanes * 1e5, () => peak(kind, 1e5));
    const shares = CHANNELS.map((channels) => {
      const repeats = Math.ceil((lanes * 1e6) / (64 * channels ** 2));
      const reached = rate(2 * 64 * channels ** 2 * repeats, () => {
        for (let k = 0; k < repeats; k++) tile(kind, Math.ceil(channels / 4) * 4);
      });
      return `${Math.round((100 * reached) / most)}%`;
    });
    return [name, most.toFixed(0), ...shares];
  });
  return {
    title: "The product kernel's share of the peak of WebAssembly SIMD on one core; padding counts as a loss",
    columns: ["Numbers", "Peak, billion operations a second", ...CHANNELS.map((count) => `${count} channels`)],
    rows,
  };
}
