import { describeProgress, type Progress } from "../../../common/api/progress.ts";

/** Text from files must not steer the terminal. */
function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, "\uFFFD");
}

let showsProgress = false;

function clearProgress(): void {
  if (showsProgress) process.stderr.write("\r\x1b[K");
  showsProgress = false;
}

export function print(text: string): void {
  clearProgress();
  process.stdout.write(`${printable(text)}\n`);
}

export function printJson(value: unknown): void {
  clearProgress();
  process.stdout.write(`${JSON.stringify(value)}\n`);
}

export function tell(text: string): void {
  clearProgress();
  process.stderr.write(`${printable(text)}\n`);
}

export function warn(warnings: string[]): void {
  for (const warning of warnings) tell(`Warning: ${warning}`);
}

let lastLogged = 0;

/** One line that rewrites itself on a terminal; in a log, a line every ten seconds. */
export function showProgress(progress: Progress): void {
  if (process.stderr.isTTY) {
    process.stderr.write(`\r\x1b[K${describeProgress(progress)}`);
    showsProgress = true;
  } else if (performance.now() - lastLogged > 10_000) {
    lastLogged = performance.now();
    tell(describeProgress(progress));
  }
}
