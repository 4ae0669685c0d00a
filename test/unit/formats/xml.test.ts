import { expect, test } from "vitest";
import { InputError } from "../../../common/errors.ts";
import { findAll, numberAt, parseXml, textAt } from "../../../main/io/xml.ts";

test("elements are found without their prefix, and character references are resolved once", () => {
  const root = parseXml('<a><n:B k="&#65;">x &amp;lt; <![CDATA[&amp;]]></n:B><c>1.5</c><c/></a>', "f.xml");
  expect(textAt(root, "b")).toBe("x &lt; &amp;");
  expect(findAll(root, "b")[0].attributes.get("k")).toBe("A");
  expect(findAll(root, "c").map((element) => numberAt(element))).toEqual([1.5, NaN]);
});

test.each([
  ["declared entities", '<!DOCTYPE a [<!ENTITY e "text">]><a>&e;</a>'],
  ["deep nesting", "<a>".repeat(100) + "</a>".repeat(100)],
  ["a cut", "<a><b>1</b>"],
  ["nothing", ""],
])("XML with %s is refused", (_, text) => {
  expect(() => parseXml(text, "f.xml")).toThrow(InputError);
});
