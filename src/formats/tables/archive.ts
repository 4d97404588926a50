import { inflateRawSync } from "node:zlib";
import { InputError } from "../../common/errors.js";
import { describeBytes, LIMITS } from "../limits.js";

// Unpacked with zlib because it can stop at a limit, whatever size the archive claims.

interface Entry {
  isDeflated: boolean;
  size: number;
  packedSize: number;
  offset: number;
}

const IN_ZIP64 = 0xffffffff;

function readEntries(bytes: Buffer): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  const end = bytes.lastIndexOf("PK\x05\x06");
  let position = bytes.readUInt32LE(end < 0 ? bytes.length : end + 16);
  if (position === IN_ZIP64) position = Number(bytes.readBigUInt64LE(bytes.lastIndexOf("PK\x06\x06") + 48));
  while (bytes.readUInt32LE(position) === 0x02014b50) {
    const nameEnd = position + 46 + bytes.readUInt16LE(position + 28);
    const extraEnd = nameEnd + bytes.readUInt16LE(position + 30);
    let extra = nameEnd;
    while (extra < extraEnd && bytes.readUInt16LE(extra) !== 1) extra += 4 + bytes.readUInt16LE(extra + 2);
    const [size, packedSize, offset] = [24, 20, 42].map((field) => {
      const value = bytes.readUInt32LE(position + field);
      return value === IN_ZIP64 ? Number(bytes.readBigUInt64LE((extra += 8) - 4)) : value;
    });
    const name = bytes.toString("utf8", position + 46, nameEnd).replaceAll("\\", "/");
    entries.set(name.toLowerCase(), { isDeflated: bytes.readUInt16LE(position + 10) !== 0, size, packedSize, offset });
    position = extraEnd + bytes.readUInt16LE(position + 32);
  }
  return entries;
}

export const notAWorkbook = (file: string) =>
  new InputError({
    file,
    message: "It is not an .xlsx workbook: it is damaged, has a password or is an old .xls. Save it again as .xlsx.",
  });

/** Opens a workbook's zip archive; the function returned gives a part's text, or "" if there is no such part. */
export function openArchive(bytes: Buffer, file: string): (part: string) => string {
  const orDamaged = <Result>(action: () => Result) => {
    try {
      return action();
    } catch {
      throw notAWorkbook(file);
    }
  };
  const entries = orDamaged(() => readEntries(bytes));
  let unpackedBytes = 0;
  return (part) => {
    const entry = entries.get(part.toLowerCase());
    if (!entry) return "";
    unpackedBytes += Math.max(entry.size, entry.packedSize);
    if (unpackedBytes > LIMITS.workbookBytes) {
      throw new InputError({
        file,
        message: `It unpacks to more than the limit of ${describeBytes(LIMITS.workbookBytes)}.`,
      });
    }
    return orDamaged(() => {
      const start = entry.offset + 30 + bytes.readUInt16LE(entry.offset + 26) + bytes.readUInt16LE(entry.offset + 28);
      const packed = bytes.subarray(start, start + entry.packedSize);
      const xml = entry.isDeflated ? inflateRawSync(packed, { maxOutputLength: entry.size + 1 }) : packed;
      return new TextDecoder(xml[0] === 0xff ? "utf-16le" : xml[0] === 0xfe ? "utf-16be" : "utf-8").decode(xml);
    });
  };
}
