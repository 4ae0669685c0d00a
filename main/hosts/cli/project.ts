import type { Command } from "commander";

export function addProjectCommands(program: Command): void {}
