import { isUtf8 } from "node:buffer";
import { InputError } from "../../common/errors.js";
import type { Findings } from "./findings.js";

/** Decodes as a stream, since Node 20's one-step path takes Windows-1252 for Latin-1 and loses "€" and "œ". */
function decodeAs(encoding: string, bytes: Buffer, file: string): string {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new InputError({ file, message: `It is not valid ${encoding} text. Save it as UTF-8.` });
  }
}

function wideEncodingOf(bytes: Buffer): string | undefined {
  if (bytes.length < 4) return undefined;
  if (bytes.readUInt16BE(0) === 0xfffe || (bytes[0] > 0 && bytes[1] === 0 && bytes[3] === 0)) return "utf-16le";
  if (bytes.readUInt16BE(0) === 0xfeff || (bytes[0] === 0 && bytes[1] > 0 && bytes[2] === 0)) return "utf-16be";
  return undefined;
}

/** Western text has accents in ones and twos; other scripts, and UTF-8 with a stray byte, show otherwise. */
const NOT_WESTERN =
  /[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]|[\x81\x83\x8d\x8f\x90\x9d]|(?<![a-z])[\xa1-\xff]{2}(?![a-z])/i;

/** A file's text. Unicode is recognised; a code page is `encoding`, or else Windows-1252 with a notice. */
export function decodeText(bytes: Buffer, file: string, encoding: string | undefined, findings: Findings): string {
  if (["504b0304", "d0cf11e0"].includes(bytes.toString("hex", 0, 4))) {
    throw new InputError({ file, message: "It is a workbook or an archive, not text. Save it as CSV." });
  }
  const wide = wideEncodingOf(bytes);
  if (wide) return decodeAs(wide, bytes, file);
  if (isUtf8(bytes)) return bytes.toString("utf8").replace(/^\ufeff/, "");
  if (encoding) return decodeAs(encoding, bytes, file);
  const raw = bytes.toString("latin1");
  const doubt = raw.search(NOT_WESTERN);
  const row = raw.slice(0, doubt >= 0 ? doubt : raw.search(/[\x80-\xff]/)).split(/\r\n?|\n/).length;
  const mend = "Save it as UTF-8, or set files.encoding to its code page, such as windows-1251, gbk or shift_jis.";
  if (doubt >= 0) throw new InputError({ file, row, message: `It is not UTF-8, and its encoding is unclear. ${mend}` });
  findings.notice({
    file,
    row,
    message: `It is not UTF-8, so it was read as windows-1252. Do names look wrong? ${mend}`,
  });
  return decodeAs("windows-1252", bytes, file);
}
