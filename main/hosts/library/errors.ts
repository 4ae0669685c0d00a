import { toFailure } from "../../engine/failure.ts";
import type * as Library from "./library.d.cts";

export class UnweaveError extends Error implements Library.UnweaveError {
  override name = "UnweaveError";
  readonly code: Library.UnweaveError["code"];

  constructor(cause: unknown) {
    const { code, message } = toFailure(cause);
    super(message.replace("with --force", "with the option force"), { cause });
    this.code = code;
  }
}

/** The same function, but all that it throws is an `UnweaveError`. */
export function withPublicErrors<Args extends unknown[], Result>(
  work: (...args: Args) => Promise<Result>,
): (...args: Args) => Promise<Result> {
  return (...args) => work(...args).catch((error: unknown) => Promise.reject(new UnweaveError(error)));
}
