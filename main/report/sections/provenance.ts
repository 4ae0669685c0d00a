import type { Findings } from "../findings.ts";
import type { Fit } from "../fit.ts";
import { type Content, markup } from "../page/markup.ts";
import { facts, lead, section, table, together } from "../page/page.ts";
import { minuteOf, present } from "../page/wording.ts";
import type { Privacy } from "../privacy.ts";
import { describePreparation } from "./recording.ts";

function fitFacts({ decomposition, method, pipeline, changed }: Fit, privacy: Privacy): [string, Content][] {
  const parameters = Object.entries(decomposition.parameters).map(
    ([name, value]) => `${name}=${typeof value === "string" ? privacy.name(value) : value}`,
  );
  return [
    ["Method", decomposition.method],
    ["Seed", method && decomposition.seed],
    ["Parameters", method && (parameters.join(", ") || "none")],
    ["Preparation at the fit", changed === "preparation" && describePreparation(pipeline.prepare)],
    ["Decomposition", markup`<code>${decomposition.fingerprint}</code> (a hash of its filters)`],
  ];
}

export function provenanceSection({ inputs, privacy, version, made, fit, pipeline }: Findings): Content {
  const corrections = pipeline.reading.corrections?.map(
    ({ channel, name, type, unit }) =>
      `${channel}: ${present(name && `named ${name}`, type && `type ${type}`, unit && `unit ${unit}`).join(", ")}`,
  );
  return together(
    section(
      "Provenance",
      facts([
        ["Program", `Unweave ${version}`],
        ["Report made", minuteOf(made.toISOString())],
        ["Corrected channels", corrections?.join("; ")],
        ["Preparation", describePreparation(pipeline.prepare)],
        ...(fit ? fitFacts(fit, privacy) : []),
      ]),
      inputs.length > 0 && lead("The sums are those of the files when this report was made."),
      table(
        [
          { title: "Input", cell: ({ role, path }) => `${role}: ${privacy.fileName(path)}` },
          { title: "Bytes", cell: ({ bytes }) => bytes?.toLocaleString("en"), isNumber: true },
          {
            title: "SHA-256",
            cell: ({ sha256 }) =>
              sha256 ? markup`<code class="unbroken">${sha256}</code>` : "the file is no longer there",
          },
        ],
        inputs,
      ),
    ),
  );
}
