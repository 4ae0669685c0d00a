import type { PageRequest, TracePage } from "../../common/api/views.ts";
import { call } from "../state/api.ts";

/**
 * Asks for pages. While the user pages on, the next is asked for before it is wanted.
 * `basis` is all else that the page depends on.
 */
export function createPageReader(): (request: PageRequest, basis: unknown) => Promise<TracePage> {
  let expected: { key: string; page?: Promise<TracePage> } | undefined;
  return (request, basis) => {
    const keyOf = (wanted: PageRequest): string => JSON.stringify([wanted, basis]);
    const isPagingOn = expected?.key === keyOf(request);
    const page = (isPagingOn && expected?.page) || call("view.page", request);
    const next = { ...request, start: request.start + request.seconds };
    expected = { key: keyOf(next), page: isPagingOn ? call("view.page", next) : undefined };
    // A page that fails now is asked for again when it is wanted.
    const own = expected;
    own.page?.catch(() => (own.page = undefined));
    return page;
  };
}
