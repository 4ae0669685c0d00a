import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";

const commands = [
  "simulate clinical-eeg --out demo-output/simulated.edf --force",
  "clean demo-output/simulated.edf --out demo-output/simulated-clean.edf --project demo-output/simulated.unweave --bads auto --dipoles --force",
];

mkdirSync("demo-output", { recursive: true });
for (const command of commands) {
  console.log(`\n$ unweave ${command}`);
  const { status } = spawnSync(process.execPath, ["bin/unweave.js", ...command.split(" ")], { stdio: "inherit" });
  if (status !== 0) process.exit(1);
}
console.log("\nThe recording is simulated. To review it: npm start -- demo-output/simulated.unweave");
