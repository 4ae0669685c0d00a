// The readers of common/text/values.ts as parsers of flags.
import { InvalidArgumentError } from "commander";
import { UsageError } from "../../../common/errors.ts";
import * as read from "../../../common/text/values.ts";

/** Commander puts the flag and its value in front of the message of its own kind of error. */
export function flagParser<T>(parse: (text: string) => T): (text: string) => T {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw error instanceof UsageError ? new InvalidArgumentError(error.message) : error;
    }
  };
}

export const number = flagParser(read.number);
export const positive = flagParser(read.positive);
export const edge = flagParser(read.edge);
export const interval = flagParser(read.interval);
export const assignment = flagParser(read.assignment);
export const whole = (least: number, most: number): ((text: string) => number) => flagParser(read.whole(least, most));

/** For an option that may be given several times. */
export function each<T>(parse: (text: string) => T): (text: string, earlier?: T[]) => T[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}
