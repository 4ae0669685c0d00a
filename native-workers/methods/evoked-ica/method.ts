import type { Method } from "../method.ts";

export const evokedIcaMethods: Method[] = [];
