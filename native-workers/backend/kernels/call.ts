// The one way from the typed functions of this folder to a back end. Kernels check nothing themselves: a wrong size
// or address would silently read or overwrite other data. So every argument is checked here first.
import type { Matrix } from "../../../common/math/matrix.ts";
import { roundUp, type SampleTable, type Stack, type SymmetricStack, symmetricStackBytes } from "../layouts.ts";
import { type KernelArray, RUNNER } from "../runner.ts";
import type { ChannelBlock } from "../threads/channel-block.ts";
import type { Team } from "../threads/team.ts";

type ArrayType = Float64ArrayConstructor | Float32ArrayConstructor | Int16ArrayConstructor;

/** Kernels take sizes as signed 32-bit integers. */
const LARGEST_COUNT = 2 ** 31 - 1;

/**
 * Checks the arguments of one kernel, and runs it. A failed check is a fault of the calling code, not of the user's
 * input, so it throws a plain `Error`. Samples and matrix entries are not looked at: NaN among them has a meaning.
 */
export class KernelCall {
  readonly team: Team;
  readonly kernel: string;

  constructor(team: Team, kernel: string) {
    this.team = team;
    this.kernel = kernel;
  }

  /** @param part the field of the argument that is wrong, such as ".width" */
  refuse(name: string, problem: string, part = ""): never {
    throw new Error(`The kernel ${this.kernel} was called wrongly: ${name}${part} ${problem}.`);
  }

  present(name: string, value: unknown): void {
    if (value === undefined || value === null) this.refuse(name, "is missing");
  }

  /** A whole number from `least` to `most`. */
  count(name: string, value: number, least = 0, most = LARGEST_COUNT, part = ""): void {
    if (Number.isInteger(value) && value >= least && value <= most) return;
    const range = most === LARGEST_COUNT ? `of at least ${least}` : `from ${least} to ${most}`;
    this.refuse(name, `must be ${least === most ? least : `a whole number ${range}`}, but is ${value}`, part);
  }

  equal(name: string, value: number, wanted: number, part = ""): void {
    if (value !== wanted) this.refuse(name, `must be ${wanted}, but is ${value}`, part);
  }

  multiple(name: string, value: number, factor: number, least = 0, part = ""): void {
    this.count(name, value, least, LARGEST_COUNT, part);
    if (value % factor) this.refuse(name, `must be a multiple of ${factor}, but is ${value}`, part);
  }

  powerOfTwo(name: string, value: number, least: number): void {
    this.count(name, value, least);
    if (value & (value - 1)) this.refuse(name, `must be a power of two, but is ${value}`);
  }

  /** Returns the position of the value among `choices`, which is how kernels take a choice. */
  choice<T>(name: string, value: T, choices: readonly T[]): number {
    const index = choices.indexOf(value);
    return index >= 0 ? index : this.refuse(name, `must be ${choices.join(" or ")}, but is ${value}`);
  }

  /** Returns 0 or 1. */
  flag(name: string, value: boolean): number {
    return typeof value === "boolean" ? Number(value) : this.refuse(name, `must be true or false, but is ${value}`);
  }

  /** An array in any memory, which the typed function copies. */
  array(name: string, array: KernelArray, type: ArrayType, leastLength: number, part = ""): void {
    if (!(array instanceof type)) this.refuse(name, array ? `must be a ${type.name}` : "is missing", part);
    if (!(array.length >= leastLength))
      this.refuse(name, `is too short: it has ${array.length} values and needs ${leastLength}`, part);
  }

  /** An array that the kernel reads or writes in place. */
  shared(name: string, array: KernelArray, type: ArrayType, leastLength: number, part = ""): void {
    this.array(name, array, type, leastLength, part);
    if (!this.team[RUNNER].holds(array)) this.refuse(name, "is not in the team's memory, or its scope has ended", part);
  }

  /** A matrix in any memory, of this shape where one is given. */
  matrix(name: string, matrix: Matrix, rows?: number, cols?: number): void {
    this.present(name, matrix);
    this.count(name, matrix.rows, rows, rows, ".rows");
    this.count(name, matrix.cols, cols, cols, ".cols");
    this.array(name, matrix.data, Float64Array, matrix.rows * matrix.cols, ".data");
  }

  table(name: string, table: SampleTable): void {
    this.present(name, table);
    this.count(name, table.sampleCount, 0, LARGEST_COUNT, ".sampleCount");
    this.count(name, table.channelCount, 0, LARGEST_COUNT, ".channelCount");
    this.multiple(name, table.width, 4, table.channelCount, ".width");
    this.shared(name, table.data, Float32Array, table.sampleCount * table.width, ".data");
  }

  channels(name: string, block: ChannelBlock, leastSamples = 0): void {
    this.present(name, block);
    this.count(name, block.channelCount, 0, LARGEST_COUNT, ".channelCount");
    this.count(name, block.sampleCount, leastSamples, LARGEST_COUNT, ".sampleCount");
    this.multiple(name, block.channelBytes, 16, block.sampleCount * 8, ".channelBytes");
    this.shared(name, block.data, Float64Array, (block.channelCount * block.channelBytes) / 8, ".data");
  }

  stack(name: string, stack: Stack): void {
    this.present(name, stack);
    this.count(name, stack.count, 0, LARGEST_COUNT, ".count");
    this.count(name, stack.rows, 0, LARGEST_COUNT, ".rows");
    this.count(name, stack.cols, 0, LARGEST_COUNT, ".cols");
    this.equal(name, stack.width, roundUp(stack.cols, 2), ".width");
    this.shared(name, stack.data, Float64Array, stack.count * stack.rows * stack.width, ".data");
  }

  symmetricStack(name: string, stack: SymmetricStack, leastCount = 0): void {
    this.present(name, stack);
    this.count(name, stack.size, 0, LARGEST_COUNT, ".size");
    this.multiple(name, stack.stride, 2, leastCount, ".stride");
    this.shared(name, stack.data, Float64Array, symmetricStackBytes(stack.size, stack.stride) / 8, ".data");
  }

  /** @param args in the order of the kernel's parameters, after the task number and the scratch memory */
  run(tasks: number, scratchBytes: number, args: (number | KernelArray)[]): void {
    this.count("the task count", tasks);
    this.count("the scratch size", scratchBytes);
    const numbers = args.map((value) => (typeof value === "object" ? value.byteOffset : value));
    for (let at = 0; at < numbers.length; at++)
      if (!Number.isFinite(numbers[at])) this.refuse(`argument ${at + 1}`, `must be finite, but is ${numbers[at]}`);
    this.team[RUNNER].run(this.kernel, tasks, scratchBytes, numbers);
  }
}
