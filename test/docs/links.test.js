import { existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";

const root = new URL("../../", import.meta.url);
const pages = readdirSync(new URL("docs", root), { recursive: true }).filter((name) => name.endsWith(".md"));
const anchorsOf = (file) =>
  [...readFileSync(file, "utf8").matchAll(/^#+ (.*)/gm)].map(
    ([, title]) =>
      `#${title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-")}`,
  );

test.each(["README.md", ...pages.map((page) => `docs/${page}`)])("every link in %s leads somewhere", (page) => {
  const from = new URL(page, root);
  const links = [...readFileSync(from, "utf8").matchAll(/\]\((?!http)([^)]+)\)/g)].map(
    ([, link]) => new URL(link, from),
  );
  const isBroken = (link) => !existsSync(link) || (link.hash !== "" && !anchorsOf(link).includes(link.hash));
  expect(links.filter(isBroken).map(String)).toEqual([]);
});
