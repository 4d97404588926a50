import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const SOLVING_FOLDERS = ["common", "lp", "program", "engine", "parallel"];

/** Two checkouts may share a release number and still solve differently, so a digest of the solving code follows it. */
export const VERSION = readVersion();

function readVersion(): string {
  const source = fileURLToPath(new URL("../..", import.meta.url));
  const { version } = JSON.parse(readFileSync(join(source, "../../package.json"), "utf8")) as { version: string };
  const hash = createHash("sha256").update(readFileSync(createRequire(import.meta.url).resolve("highs")));
  for (const folder of SOLVING_FOLDERS.map((name) => join(source, name))) {
    const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((file) =>
      /\.(js|wasm)$/.test(file),
    );
    for (const file of files.map((name) => name.replaceAll("\\", "/")).sort()) {
      hash.update(readFileSync(join(folder, file)));
    }
  }
  return `${version}+${hash.digest("hex").slice(0, 8)}`;
}
