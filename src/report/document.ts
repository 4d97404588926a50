/** The whole page: its words as HTML, which need no script, and its data and code for the charts. */
import { createHash } from "node:crypto";
import { answer, describeRun } from "./answer.js";
import { comparisonOpening } from "./comparison/opening.js";
import type { Comparison } from "./comparison/tables.js";
import { markup, Markup } from "./markup.js";
import type { Run } from "./page/run.js";
import { libraryScripts, pageImportMap, START_SCRIPT } from "./scripts.js";
import { STYLE } from "./style.js";

/** Nothing may be fetched, and no inline script but these may run. */
function securityPolicy(scripts: string[]): string {
  const hashes = scripts.map((script) => `'sha256-${createHash("sha256").update(script).digest("base64")}'`);
  return `default-src 'none'; script-src data: ${hashes.join(" ")}; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'`;
}

/** One run, or several with their comparison. */
export function reportDocument(runs: Run[], comparison?: Comparison): string {
  const libraries = libraryScripts();
  const importMap = pageImportMap();
  // With no "<" in it, no name can end the script element.
  const data = JSON.stringify(runs).replaceAll("<", "\\u003c");
  const title = [...new Set(runs.map(({ name }) => name))].join(" and ");
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${securityPolicy([...libraries, importMap, START_SCRIPT])}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Forebay</title>
<link rel="icon" href="data:,">
<style>${new Markup(STYLE)}</style>
</head>
<body>
<header>
<p class="brand">Forebay report</p>
<h1>${title}</h1>
<p>${runs.length === 1 ? describeRun(runs[0]) : `${runs[0].label} beside ${new Intl.ListFormat("en").format(runs.slice(1).map(({ label }) => label))}`}</p>
</header>
<nav><div><a href="#answer">The answer</a></div></nav>
<main>
<section id="answer">${comparison ? comparisonOpening(runs, comparison) : answer(runs[0])}</section>
<noscript><p>The charts need JavaScript. Open this file in a web browser.</p></noscript>
</main>
<footer>The figures behind these charts are in the CSV tables of the results folder. Drawn with Observable Plot and D3.</footer>
<script type="application/json" id="runs">${new Markup(data)}</script>
${libraries.map((script) => markup`<script>${new Markup(script)}</script>\n`)}
<script type="importmap">${new Markup(importMap)}</script>
<script type="module">${new Markup(START_SCRIPT)}</script>
</body>
</html>
`.source;
}
