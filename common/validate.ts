import type { z } from "zod";
import { InputError } from "./errors.ts";

/** Checks a value from outside against its schema. `what` begins the message, as in "The pipeline in p.json". */
export function validate<T>(schema: z.ZodType<T>, value: unknown, what: string, Failure = InputError): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const faults = result.error.issues
    .slice(0, 3)
    .map(({ path, message }) => (path.length ? `${path.join(".")}: ${message}` : message));
  throw new Failure(`${what} is not valid: ${faults.join("; ")}.`);
}
