import type { z } from "zod";
import { type Reply, type Route, routes } from "../../common/api/routes.ts";
import { UsageError } from "../../common/errors.ts";
import { validate } from "../../common/validate.ts";
import { defaultThreadCount } from "../../native-workers/backend/threads/team.ts";
import { toFailure } from "../engine/failure.ts";
import { createHandlers } from "./handlers/table.ts";
import { Session } from "./session.ts";
import { defaultHome } from "./settings.ts";

/** The one door between a window and everything else. */
export interface Api {
  home: string;
  /** Never throws. */
  dispatch(route: unknown, request: unknown): Promise<Reply>;
  close(): Promise<void>;
}

export function createApi({
  home = defaultHome(),
  threads = defaultThreadCount(),
}: { home?: string; threads?: number } = {}): Api {
  const session = new Session(home, threads);
  const handlers = createHandlers(session);

  async function dispatch(route: unknown, request: unknown): Promise<Reply> {
    try {
      if (typeof route !== "string" || !Object.hasOwn(routes, route))
        throw new UsageError(`There is no route "${String(route)}".`);
      const checked = validate(routes[route as Route].input as z.ZodType, request, "The request", UsageError);
      return { value: await (handlers[route as Route] as (request: unknown) => unknown)(checked) };
    } catch (error) {
      return { failure: toFailure(error) };
    }
  }

  return { home: session.home, dispatch, close: () => session.close() };
}
