import type { MethodInfo } from "../model/methods.ts";
import type { Paradigm } from "../model/paradigm.ts";
import type { StageInfo } from "../model/stages.ts";

/** What does not change while the app runs. */
export interface Catalogue {
  version: string;
  /** The name of the user's account, which stands for a reviewer who has given none. */
  account: string;
  methods: MethodInfo[];
  stages: StageInfo[];
  scenarios: { id: string; name: string; summary: string }[];
  paradigms: Paradigm[];
  /** Extensions, with the dot. */
  readable: string[];
  electrodeFiles: string[];
  writable: { name: string; extension: string }[];
}
