// What users of release 0.1 rely on. When one of these fails, mend the product: the fixtures are never written again.
import { describe } from "vitest";
import { CHOSEN, STORED } from "./cases.ts";
import { testAgainstRelease } from "./compare.ts";

describe("choices that release 0.1 had give its fit, its marks and its samples", () => testAgainstRelease(CHOSEN));

describe("work that release 0.1 stored gives the samples that it gave", () => testAgainstRelease(STORED));
