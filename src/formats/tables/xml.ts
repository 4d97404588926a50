/** A workbook's XML as a stream of elements, so that a large sheet never becomes a tree. */
import sax from "sax";
import { InputError } from "../../common/errors.js";
import { checkLimit, LIMITS } from "../limits.js";

export type Attributes = Partial<Record<string, string>>;

/** Names come without their namespace's prefix. */
export interface XmlHandlers {
  open?: (name: string, attributes: () => Attributes, parent: string | undefined) => void;
  /** `text` is all that an element without children holds. */
  close?: (name: string, text: string, parent: string | undefined) => void;
}

const localName = (name: string) => name.slice(name.indexOf(":") + 1);

/** Refuses XML that is malformed or cut short. `file` is for messages. */
export function readXml(xml: string, file: string, { open, close }: XmlHandlers): void {
  const refuse = () => {
    throw new InputError({ file, message: "It is damaged. Open the workbook in a spreadsheet program and save it." });
  };
  const path: string[] = [];
  let text = "";
  const parser = sax.parser(true);
  // A workbook has no document type, so none may declare entities.
  parser.onerror = parser.ondoctype = refuse;
  parser.ontext = parser.oncdata = (piece) => (text += piece);
  parser.onopentag = ({ name, attributes }) => {
    const parent = path.at(-1);
    if (path.push(localName(name)) > LIMITS.nesting) refuse();
    text = "";
    open?.(localName(name), () => plainAttributes(attributes as Record<string, string>), parent);
  };
  parser.onclosetag = () => {
    const name = path.pop()!;
    close?.(name, text, path.at(-1));
    text = "";
  };
  if (xml === "") refuse();
  parser.write(xml).close();
}

function plainAttributes(raw: Record<string, string>): Attributes {
  const attributes: Attributes = {};
  for (const name in raw) if (!name.startsWith("xmlns")) attributes[localName(name)] = raw[name];
  return attributes;
}

/** The attributes of a part's elements, for each pair wanted, such as "sheets/sheet". A missing part has none. */
export function elementsOf<Path extends string>(
  xml: string,
  file: string,
  ...paths: Path[]
): Record<Path, Attributes[]> {
  const found = new Map<string, Attributes[]>(paths.map((path) => [path, []]));
  const open: XmlHandlers["open"] = (name, attributes, parent) =>
    checkLimit("rows", found.get(`${parent}/${name}`)?.push(attributes()) ?? 0, file);
  if (xml !== "") readXml(xml, file, { open });
  return Object.fromEntries(found) as Record<Path, Attributes[]>;
}

export const isTrue = (value: string | undefined) => value === "1" || value === "true";
export const isFalse = (value: string | undefined) => value === "0" || value === "false";
