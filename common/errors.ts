/** A fault in what the user gave. Its message names the cause and the remedy, and is shown as it stands. */
export class InputError extends Error {
  override name = "InputError";
}

/** A command or parameter that is wrong whatever the data are. The command line exits with status 2. */
export class UsageError extends InputError {
  override name = "UsageError";
}

export class CancelledError extends Error {
  override name = "CancelledError";
  constructor() {
    super("Cancelled.");
  }
}
