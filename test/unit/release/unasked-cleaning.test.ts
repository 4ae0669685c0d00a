import { describe } from "vitest";
import { UNASKED } from "./cases.ts";
import { testAgainstRelease } from "./compare.ts";

describe("the suggested components of release 0.1 are subtracted whole", () => testAgainstRelease(UNASKED));
