import { z } from "zod";
import { UsageError } from "../errors.ts";

export const parametersSchema = z.record(z.string(), z.union([z.boolean(), z.number(), z.string()]));
export type Parameters = z.infer<typeof parametersSchema>;

export type ParameterSpec = { name: string; label: string; help: string } & (
  | { kind: "boolean"; default: boolean }
  | { kind: "number" | "integer"; default: number; min: number; max: number }
  | { kind: "choice"; default: string; choices: string[] }
  | { kind: "list"; default: string; of: "labels" | "numbers" }
);

/** All that the form, the help text and validation know of a method. */
export interface MethodInfo {
  id: string;
  name: string;
  /** When to choose it, in a sentence or two. */
  summary: string;
  citation: string;
  /** A method for continuous data also runs on trials. */
  needs: "continuous" | "trials";
  parameters: ParameterSpec[];
  /** The most components that it gives unasked. Without this, the rank. */
  defaultComponents?: number;
  /** What its history holds, for the axis of a plot. */
  criterion?: string;
  takesEmptyRoom?: boolean;
  /** The parameters that a user is expected to set, which the form shows outside "Advanced". */
  mainParameters?: string[];
  /** True where maps hold only within a band, so that no component is rejected unasked. */
  isForExtraction?: boolean;
  /** The ways of repeating the fit that can change its result. Without any, it has no reliability. */
  repeats?: ("starts" | "samples")[];
}

const TRUTH = new Map([
  ["true", true],
  ["yes", true],
  ["1", true],
  ["false", false],
  ["no", false],
  ["0", false],
]);

/** The values that a parameter takes, in words. */
export function describeValues(spec: ParameterSpec): string {
  if (spec.kind === "boolean") return "true or false";
  if (spec.kind === "choice") return spec.choices.join(" or ");
  if (spec.kind === "list") return `${spec.of} with commas between them`;
  return `a ${spec.kind === "integer" ? "whole " : ""}number from ${spec.min} to ${spec.max}`;
}

/** The items of a list parameter. */
export function listItems(text: string): string[] {
  return text
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean);
}

function readValue(spec: ParameterSpec, given: Parameters[string]): Parameters[string] | undefined {
  const text = String(given).trim().toLowerCase();
  if (spec.kind === "boolean") return TRUTH.get(text);
  if (spec.kind === "choice") return spec.choices.find((choice) => choice.toLowerCase() === text);
  if (spec.kind === "list") {
    const items = listItems(String(given));
    return spec.of === "labels" || items.every((item) => Number.isFinite(Number(item))) ? items.join(",") : undefined;
  }
  const value = text === "" ? NaN : Number(text);
  return value >= spec.min && value <= spec.max && (spec.kind === "number" || Number.isInteger(value))
    ? value
    : undefined;
}

/** Every parameter of a method or stage: the given ones checked (text is read as typed), the others at their defaults. */
export function resolveParameters(method: Pick<MethodInfo, "name" | "parameters">, given: Parameters): Parameters {
  const names = method.parameters.map(({ name }) => name);
  const unknown = Object.keys(given).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new UsageError(`${method.name} has no parameter "${unknown}". It has ${names.join(", ") || "none"}.`);
  }
  return Object.fromEntries(
    method.parameters.map((spec) => {
      const value = readValue(spec, given[spec.name] ?? spec.default);
      if (value === undefined)
        throw new UsageError(`${spec.name} must be ${describeValues(spec)}, not "${given[spec.name]}".`);
      return [spec.name, value];
    }),
  );
}
