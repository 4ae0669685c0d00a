import { describe } from "vitest";
import { SUGGESTED, UNASKED } from "./cases.ts";
import { testAgainstRelease } from "./compare.ts";

describe("the suggested components of release 0.1 are subtracted whole", () => testAgainstRelease(UNASKED));

describe("the suggested marks are those of release 0.1", () => testAgainstRelease(SUGGESTED));
