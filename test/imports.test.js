import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

const source = fileURLToPath(new URL("../src", import.meta.url));
const importsOf = (file) =>
  [...readFileSync(join(source, file), "utf8").matchAll(/(?:from |import\()"(\.[^"]*)\.js"/g)].map(([, path]) =>
    join(dirname(file), `${path}.ts`),
  );

// ESLint's rule passes over imports of types.
test("no imports make a circle, not even of types", () => {
  const files = readdirSync(source, { recursive: true }).filter((file) => file.endsWith(".ts"));
  const [done, circles] = [new Set(), []];
  const visit = (file, trail) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(" → "));
    else if (!done.has(file) && files.includes(file)) {
      for (const next of importsOf(file)) visit(next, [...trail, file]);
      done.add(file);
    }
  };
  for (const file of files) visit(file, []);
  expect(circles).toEqual([]);
});
