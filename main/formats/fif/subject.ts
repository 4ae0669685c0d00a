import type { Subject } from "../../../common/model/recording.ts";
import { BLOCK, TAG, TYPE } from "./codes.ts";
import { numberIn, textIn } from "./decode.ts";
import { blockOf, numberTag, textTag } from "./encode.ts";
import { type Block, findBlock, type Tag } from "./tree.ts";

const JULIAN_DAY_OF_1970 = 2440588;
const DAY_MS = 86_400_000;
const SEXES = [undefined, "M", "F"] as const;

export function readSubject(info: Block | undefined): Subject | undefined {
  const block = findBlock(info, BLOCK.subject);
  const subject: Subject = {};
  const id = textIn(block, TAG.subjectId) || numberIn(block, TAG.subjectNumber)?.toString();
  const name = [TAG.firstName, TAG.middleName, TAG.lastName].map((kind) => textIn(block, kind)).filter(Boolean);
  const sex = SEXES[numberIn(block, TAG.sex) ?? 0];
  const birthDay = (numberIn(block, TAG.birthDay) ?? NaN) - JULIAN_DAY_OF_1970;
  if (id) subject.id = id;
  if (name.length > 0) subject.name = name.join(" ");
  if (sex) subject.sex = sex;
  if (Math.abs(birthDay) < 200_000) subject.birthDate = new Date(birthDay * DAY_MS).toISOString().slice(0, 10);
  return Object.keys(subject).length > 0 ? subject : undefined;
}

export function subjectBlock({ id, name, sex, birthDate }: Subject): Block {
  const words = name?.split(" ").filter(Boolean) ?? [];
  const birthDay = Date.parse(birthDate ?? "") / DAY_MS + JULIAN_DAY_OF_1970;
  const tags: Tag[] = [];
  if (id) tags.push(textTag(TAG.subjectId, id));
  if (words.length > 1) tags.push(textTag(TAG.firstName, words.slice(0, -1).join(" ")));
  if (words.length > 0) tags.push(textTag(TAG.lastName, words[words.length - 1]));
  if (Number.isInteger(birthDay)) tags.push({ ...numberTag(TAG.birthDay, "int", birthDay), type: TYPE.julian });
  if (sex) tags.push(numberTag(TAG.sex, "int", SEXES.indexOf(sex)));
  return blockOf(BLOCK.subject, tags);
}
