import type { Decomposition, ReferenceState } from "../../../common/model/decomposition.ts";
import { InputError } from "../../../common/errors.ts";
import { nameList } from "../../../common/text/name-list.ts";
import type { Prepared } from "../prepare.ts";

function describeReference({ reference }: ReferenceState): string {
  if (reference.length === 0) return "the reference of the recording";
  return reference.length > 4
    ? `the average of ${reference.length} channels`
    : `the reference ${reference.join(" and ")}`;
}

const sameNames = (a: string[], b: string[]): boolean => JSON.stringify(a.toSorted()) === JSON.stringify(b.toSorted());

/** Where the decomposition's channels are in the prepared data, matched by name. It is refused wherever its maps would not hold. */
export function matchDecomposition(
  { channels, montage }: Pick<Decomposition, "channels" | "montage">,
  prepared: Prepared,
): number[] {
  const { header } = prepared.recording;
  const refuse = (reason: string, remedy: string): InputError =>
    new InputError(`The decomposition does not apply to these data: ${reason}. Decompose again, or ${remedy}.`);
  const indices = new Map(header.channels.map(({ name }, index) => [name, index]));
  const missing = channels.filter((name) => !indices.has(name));
  if (missing.length)
    throw refuse(`it uses ${nameList(missing)}, which the recording lacks`, "rename the channels to match");
  const bad = channels.filter((name) => prepared.badReasons.has(name));
  if (bad.length)
    throw refuse(
      `it uses ${nameList(bad)}, now marked bad, whose noise would spread to all channels`,
      "mark them good",
    );
  const now = prepared.montage;
  if (montage && !sameNames(montage.reference, now.reference)) {
    throw refuse(
      `it was fitted with ${describeReference(montage)}, and the data have ${describeReference(now)}`,
      "restore the reference and the bad channels",
    );
  }
  if (
    montage &&
    (montage.compensationGrade !== now.compensationGrade || !sameNames(montage.projectors, now.projectors))
  ) {
    throw refuse(
      "it was fitted with another compensation grade or other projectors",
      "use the recording that it was fitted on",
    );
  }
  return channels.map((name) => indices.get(name)!);
}
