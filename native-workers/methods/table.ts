import { UsageError } from "../../common/errors.ts";
import type { MethodInfo } from "../../common/model/methods.ts";
import { ajdc, jdiag } from "./ajdc/method.ts";
import { complexInfomax } from "./complex-infomax/method.ts";
import { evokedIcaMethods } from "./evoked-ica/method.ts";
import { fastica } from "./fastica/method.ts";
import { fourierIca } from "./fourier-ica/method.ts";
import { jade } from "./jade/method.ts";
import type { Method } from "./method.ts";
import { afterNapca } from "./napca/first-stage.ts";
import { napca } from "./napca/method.ts";
import { pca } from "./pca/method.ts";
import { picard } from "./picard/method.ts";
import { smica, smicaPicard } from "./smica/method.ts";
import { sobi } from "./sobi/method.ts";
import { ssd } from "./ssd/method.ts";
import { cp, fdsfa, tdsfa } from "./trial-models/method.ts";

export const methods: Method[] = [
  picard,
  fastica,
  jade,
  pca,
  ajdc,
  jdiag,
  sobi,
  ssd,
  smica,
  smicaPicard,
  fourierIca,
  complexInfomax,
  napca,
  cp,
  fdsfa,
  tdsfa,
  ...evokedIcaMethods,
];

export function findMethod(id: string): Method {
  const method = methods.find((entry) => entry.id === id);
  if (!method)
    throw new UsageError(`There is no method "${id}". Choose from ${methods.map((entry) => entry.id).join(", ")}.`);
  return method;
}

/** Also finds a method behind its first stage, for a thread that is given no more than the id. */
export function findStagedMethod(id: string): Method {
  return methods.map(afterNapca).find((entry) => entry.id === id) ?? findMethod(id);
}

/** The table as plain data. */
export function listMethods(): MethodInfo[] {
  return JSON.parse(JSON.stringify(methods)) as MethodInfo[];
}
