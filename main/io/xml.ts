import { basename } from "node:path";
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { InputError } from "../../common/errors.ts";
import { readTextFile } from "./decode-text.ts";
import { checkLimit, LIMITS } from "./limits.ts";

export interface XmlElement {
  /** Without its namespace prefix. */
  name: string;
  attributes: Map<string, string>;
  children: XmlElement[];
  /** The element's own text, trimmed. */
  text: string;
}

/** One node of the parser's ordered output: its name holds its content, and ":@" its attributes. */
type ParsedNode = Record<string, unknown>;

const NAMED_CHARACTERS: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** Only the references that stand for one character, so that text never grows. */
function resolveCharacters(text: string): string {
  return text.replace(
    /&(?:(amp|lt|gt|quot|apos)|#(\d{1,7}|x[\da-fA-F]{1,6}));/g,
    (whole, name?: string, code?: string) => {
      if (name) return NAMED_CHARACTERS[name];
      const point = Number(`0${code}`);
      return point <= 0x10ffff ? String.fromCodePoint(point) : whole;
    },
  );
}

function toElement(name: string, content: ParsedNode[], attributes: Record<string, string> = {}): XmlElement {
  const children: XmlElement[] = [];
  let text = "";
  for (const node of content) {
    const key = Object.keys(node).find((other) => other !== ":@");
    if (key === "#text") text += resolveCharacters(String(node[key]));
    else if (key === "#cdata") text += (node[key] as ParsedNode[]).map((part) => part["#text"]).join("");
    else if (key) children.push(toElement(key, node[key] as ParsedNode[], node[":@"] as Record<string, string>));
  }
  const pairs = Object.entries(attributes).map(([key, value]) => [key, resolveCharacters(value)] as const);
  return { name, attributes: new Map(pairs), children, text: text.trim() };
}

/** The root element. Entities that a document declares are never expanded, and nothing outside it is fetched. */
export function parseXml(text: string, fileName: string): XmlElement {
  checkLimit("headerBytes", text.length, fileName);
  const refuse = (cause: string): InputError =>
    new InputError(`${fileName} holds XML that cannot be read (${cause.slice(0, 200)}). Copy or export it again.`);
  const source = text.trim();
  if (source.includes("<!ENTITY")) throw refuse("it declares entities, which Unweave does not expand");
  const verdict = XMLValidator.validate(source);
  if (verdict !== true) throw refuse(`line ${verdict.err.line}: ${verdict.err.msg}`);
  const parser = new XMLParser({
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: "",
    removeNSPrefix: true,
    ignoreDeclaration: true,
    ignorePiTags: true,
    parseTagValue: false,
    processEntities: false,
    trimValues: false,
    cdataPropName: "#cdata",
    maxNestedTags: LIMITS.nesting.most,
  });
  let nodes: ParsedNode[];
  try {
    nodes = parser.parse(source) as ParsedNode[];
  } catch (error) {
    throw refuse((error as Error).message);
  }
  const [root] = toElement("", nodes).children;
  if (!root) throw refuse("it has no element");
  return root;
}

export function readXmlFile(path: string): XmlElement {
  return parseXml(readTextFile(path).text, basename(path));
}

/** Every element that the path of names leads to, in any letter case: `findAll(root, "sensors", "sensor")`. */
export function findAll(element: XmlElement | undefined, ...path: string[]): XmlElement[] {
  let found = element ? [element] : [];
  for (const name of path.map((step) => step.toLowerCase())) {
    found = found.flatMap(({ children }) => children.filter((child) => child.name.toLowerCase() === name));
  }
  return found;
}

/** The text of the first element on the path; "" where there is none. */
export function textAt(element: XmlElement | undefined, ...path: string[]): string {
  return findAll(element, ...path)[0]?.text ?? "";
}

/** The number in the first element on the path; NaN where it is absent, empty or no number. */
export function numberAt(element: XmlElement | undefined, ...path: string[]): number {
  return Number(textAt(element, ...path) || NaN);
}
