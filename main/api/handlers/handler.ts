import type { Answer, CheckedRequest, Route } from "../../../common/api/routes.ts";

export type Handlers = { [R in Route]: (request: CheckedRequest<R>) => Answer<R> | Promise<Answer<R>> };

/** The handlers of one group of routes. */
export type HandlersOf<Group> = Pick<Handlers, keyof Group & Route>;
