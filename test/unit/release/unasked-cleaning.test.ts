import { describe } from "vitest";
import { SUGGESTED, WHOLE } from "./cases.ts";
import { testAgainstRelease } from "./compare.ts";

describe("--removal whole gives what release 0.1 gave by default", () => testAgainstRelease(WHOLE));

describe("the suggested marks are those of release 0.1", () => testAgainstRelease(SUGGESTED));
