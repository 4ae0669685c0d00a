import type { Answer, Reply, Request, Route } from "../../common/api/routes.ts";
import type { Desktop } from "../../common/api/desktop.ts";
import { fromWire } from "../../common/api/wire.ts";
import type { Failure } from "../../common/api/workspace.ts";

/** Present in the desktop app, and absent in a browser. */
export const desktop = (window as { desktop?: Desktop<File> }).desktop;

export class ApiError extends Error {
  readonly code: Failure["code"];

  constructor({ code, message }: Failure) {
    super(message);
    this.code = code;
  }
}

export function valueOf<T>(reply: Reply): T {
  if ("failure" in reply) throw new ApiError(reply.failure);
  return reply.value as T;
}

export async function post(path: string, body: BodyInit): Promise<Reply> {
  const response = await fetch(path, { method: "POST", body }).catch(() => undefined);
  if (response?.ok) return fromWire(new Uint8Array(await response.arrayBuffer())) as Reply;
  return {
    failure: {
      code: "input",
      message: "Unweave has stopped. Start it again and open the address that it prints. Your work is saved.",
    },
  };
}

export async function call<R extends Route>(route: R, request?: Request<R>): Promise<Answer<R>> {
  // Going through JSON in both hosts also strips the proxies of reactive state, which cannot be cloned.
  const json = JSON.stringify(request ?? {});
  return valueOf(await (desktop ? desktop.call(route, JSON.parse(json)) : post(`api/${route}`, json)));
}
