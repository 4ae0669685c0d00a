// The flags of the stages, made from their table.
import { type Command, Option } from "commander";
import { describeValues, resolveParameters } from "../../../common/model/methods.ts";
import { defaultPipeline, type Pipeline } from "../../../common/model/pipeline.ts";
import { flagParser } from "./values.ts";
import type { AnyStage } from "../../../native-workers/stages/stage.ts";
import { stages } from "../../../native-workers/stages/table.ts";
interface DerivedFlag {
  usage: string;
  help: string;
  /** `value` is the text that was typed, or for a switch whether it is on. */
  set(pipeline: Pipeline, value: string | boolean): void;
}

const hyphenated = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** --ID and --no-ID switch the stage, and --ID-PARAMETER sets a parameter and switches it on. */
function flagsOfParameters({ id, name, summary, parameters = [] }: AnyStage): DerivedFlag[] {
  function switchOn(pipeline: Pipeline, changes = {}): void {
    const settings = resolveParameters({ name, parameters }, { ...pipeline.stages?.[id], ...changes });
    pipeline.stages = { ...pipeline.stages, [id]: settings };
  }
  const set: DerivedFlag["set"] = (pipeline, isOn) => (isOn ? switchOn(pipeline) : delete pipeline.stages?.[id]);
  return [
    ...parameters.map((spec): DerivedFlag => ({
      usage: `--${id}-${hyphenated(spec.name)} <value>`,
      help: `${spec.help} Takes ${describeValues(spec)} (default: ${spec.default}).`,
      set: (pipeline, value) => switchOn(pipeline, { [spec.name]: value }),
    })),
    { usage: `--${id}`, help: summary, set },
    { usage: `--no-${id}`, help: `leave out "${name}", though the pipeline has it`, set },
  ];
}

function flagsOf(stage: AnyStage): DerivedFlag[] {
  if (!stage.settings) return flagsOfParameters(stage);
  return (stage.flags ?? []).map(({ usage, help, set }) => ({
    usage,
    help,
    set: ({ prepare }, value) => set(prepare, String(value)),
  }));
}

/** Adds the flags of the stages that need a decomposition, or of the others. Values are checked, and kept as typed. */
export function addStageFlags(command: Command, needDecomposition: boolean): Command {
  const wanted = stages.filter(({ place }) => (place === "after-fit") === needDecomposition);
  for (const { usage, help, set } of wanted.flatMap(flagsOf)) {
    const option = new Option(usage, help);
    const checked = flagParser((text) => {
      set(defaultPipeline(), text);
      return text;
    });
    command.addOption(option.required ? option.argParser(checked) : option);
  }
  return command;
}

/** A copy of the pipeline, with the stages' flags that were given on top. */
export function withStageFlags(base: Pipeline, flags: object): Pipeline {
  const pipeline = structuredClone(base);
  for (const { usage, set } of stages.flatMap(flagsOf)) {
    const value = (flags as Record<string, string | boolean | undefined>)[new Option(usage).attributeName()];
    if (value !== undefined) set(pipeline, value);
  }
  return pipeline;
}
