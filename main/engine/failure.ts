import { CancelledError, InputError, UsageError } from "../../common/errors.ts";
import type { Failure } from "../../common/api/workspace.ts";
import { OutputExistsError } from "../io/staged-output.ts";

/** The most specific first. */
const KINDS = [
  ["exists", OutputExistsError],
  ["usage", UsageError],
  ["input", InputError],
  ["cancelled", CancelledError],
] as const;

/** Any error as one message for the user. Set UNWEAVE_DEBUG to see the stack of an unexpected one. */
export function toFailure(error: unknown): Failure {
  const message = error instanceof Error ? error.message : String(error);
  const kind = KINDS.find(([, Kind]) => error instanceof Kind);
  if (kind) return { code: kind[0], message };
  if (error instanceof InternalError) return { code: "internal", message };
  if (process.env.UNWEAVE_DEBUG) console.error(error);
  if (/allocation failed|out of memory|could not allocate|unable to grow/i.test(message)) {
    return {
      code: "input",
      message: "There is not enough memory. Close other programs, or use fewer channels or a lower rate.",
    };
  }
  return {
    code: "internal",
    message: `Unweave has met a fault of its own (${message}). Your files are unchanged. Please report it.`,
  };
}

class InternalError extends Error {}

/** The error again, on the other side of a thread. */
export function fromFailure({ code, message }: Failure): Error {
  const Kind = KINDS.find(([name]) => name === code)?.[1] ?? InternalError;
  return new Kind(message);
}
