/** The page's code, gathered from the installed files so that no bundler is needed. */
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** In the order of loading. Their export maps hide these builds, which lie beside each package's entry. */
const LIBRARIES = { d3: "d3.min.js", "@observablehq/plot": "plot.umd.min.js" };

/** Each chart library as a classic script, headed by its licence. */
export function libraryScripts(): string[] {
  const require = createRequire(import.meta.url);
  return Object.entries(LIBRARIES).map(([name, build]) => {
    const root = dirname(dirname(require.resolve(name)));
    const read = (...path: string[]) => readFileSync(join(root, ...path), "utf8");
    return `/*! ${name}\n${read("LICENSE")}*/\n${read("dist", build)}`;
  });
}

export const START_SCRIPT = 'import "page/main.js";';

/** The compiled modules of page/ as an import map. A data: URL has no folder, so their imports are made bare. */
export function pageImportMap(): string {
  const folder = new URL("page/", import.meta.url);
  const imports = readdirSync(folder)
    .filter((file) => file.endsWith(".js"))
    .sort()
    .map((file) => {
      const source = readFileSync(new URL(file, folder), "utf8").replaceAll(' from "./', ' from "page/');
      return [`page/${file}`, `data:text/javascript;base64,${Buffer.from(source).toString("base64")}`] as const;
    });
  return JSON.stringify({ imports: Object.fromEntries(imports) });
}
