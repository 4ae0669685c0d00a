import { describeValues } from "../../../common/model/methods.ts";
import { listMethods } from "../../../native-workers/methods/table.ts";
import { print, printJson } from "./output.ts";

export function methods({ json }: { json?: boolean }): void {
  if (json) return printJson(listMethods());
  const entries = listMethods().map(({ id, name, summary, citation, needs, parameters }) =>
    [
      `${id}: ${name}${needs === "trials" ? " (needs trials)" : ""}`,
      `  ${summary}`,
      ...parameters.map((spec) => `  --set ${spec.name}=${spec.default}  ${spec.help} Takes ${describeValues(spec)}.`),
      `  ${citation}`,
    ].join("\n"),
  );
  print(entries.join("\n\n"));
}
