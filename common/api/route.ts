import { z } from "zod";

/** A request's schema, with the type of its answer. */
export function route<Output>(): <Input extends z.ZodType>(input: Input) => { input: Input; output?: Output } {
  return (input) => ({ input });
}

export const nothing = z.object({});
export const path = z.string().min(1);
export const target = { path, force: z.boolean().default(false) };
