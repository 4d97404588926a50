/** A table's rows as lists, each cell under its column's title. */
const listed = (table: string) => `
${table} thead { display: none; }
${table} tr { display: grid; grid-template-columns: repeat(auto-fill, minmax(92px, 1fr)); gap: 2px 10px; padding: 6px 0; border-bottom: 1px solid var(--line); }
${table} td { padding: 0; border: 0; text-align: left; }
${table} td:first-child { grid-column: 1 / -1; font-weight: 600; }
${table} td + td::before { content: attr(data-title); display: block; color: var(--soft); font-size: 11.5px; }`;

export const STYLE = `
:root { --ink: #1c2b36; --soft: #5a6b78; --line: #dde4e9; --wash: #f4f7f9; --water: #1f6f9f; --warn: #a8620a; }
* { box-sizing: border-box; }
html { scroll-padding-top: 68px; }
body { margin: 0; color: var(--ink); background: #fff; print-color-adjust: exact;
  font: 15px/1.5 -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif; }
header, main, footer, nav div { max-width: 1088px; margin: 0 auto; padding: 0 24px; }
header { padding-top: 36px; padding-bottom: 20px; }
h1, h2 { font-family: Charter, "Iowan Old Style", Georgia, "Times New Roman", serif; font-weight: 400; line-height: 1.2; }
h1 { font-size: 38px; margin: 4px 0 6px; }
h2 { font-size: 26px; margin: 0; }
h3, figcaption { font-size: 15px; font-weight: 600; margin: 0 0 4px; }
h1, h3, p, li, td, th, figcaption { overflow-wrap: break-word; }
p { margin: 0 0 10px; }
header p, footer, .about, .note { color: var(--soft); }
.brand { color: var(--water); font-size: 12px; font-weight: 600; letter-spacing: .12em; text-transform: uppercase; margin: 0; }
nav { position: sticky; top: 0; z-index: 3; background: #fff; border-block: 1px solid var(--line); }
nav div { display: flex; gap: 18px; overflow-x: auto; white-space: nowrap; }
nav a { padding: 10px 0; color: var(--soft); font-size: 13.5px; text-decoration: none; }
@media (min-width: 900px) { nav div { flex-wrap: wrap; gap: 0 18px; padding-block: 5px; } nav a { padding: 2px 0; } }
nav a:hover, nav a:focus { color: var(--water); }
section { padding: 32px 0; border-bottom: 1px solid var(--line); }
footer { padding-block: 20px 40px; font-size: 13px; }
.heading { display: flex; flex-wrap: wrap; gap: 8px 24px; align-items: center; margin-bottom: 8px; }
.heading h2 { margin-right: auto; }
.lead { font-size: 19px; line-height: 1.45; }
.cards { display: grid; grid-template-columns: repeat(auto-fit, minmax(170px, 1fr)); gap: 12px; margin: 20px 0 26px; }
.card { background: var(--wash); border-radius: 6px; padding: 14px 16px; font-size: 13px; color: var(--soft); }
.card strong { display: block; color: var(--ink); font-size: 22px; font-weight: 600; line-height: 1.25; margin: 2px 0 4px; }
.grid { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 26px 40px; margin-top: 18px; align-items: start; }
.stack { display: grid; grid-template-columns: minmax(0, 1fr); gap: 22px; }
.later { margin: 30px 0 8px; }
.sides { margin-top: 32px; }
.sides .grid { grid-template-columns: minmax(0, 1fr); }
.sides .lead { font-size: 15px; }
.sides .later { font-size: 20px; }
.wide { grid-column: 1 / -1; }
.warnings { border-left: 3px solid var(--warn); background: #fdf8f0; padding: 12px 18px; }
.warnings + .lead, .grid + .lead { margin-top: 30px; }
.warnings ul { margin: 0; padding-left: 18px; font-size: 14px; }
.run { color: var(--water); font-size: 13px; font-weight: 600; margin: 0; }
figure { margin: 0; min-width: 0; }
figure svg { overflow: visible; font-family: inherit; }
.note { font-size: 13px; margin: 6px 0 0; }
.legend { display: flex; flex-wrap: wrap; gap: 0 14px; font-size: 12.5px; color: var(--soft); min-height: 19px; }
.legend i { display: inline-block; width: 14px; height: 10px; margin-right: 5px; background: currentColor; }
.legend .line, .legend .dash { height: 4px; background: none; border-top: 2px solid; }
.legend .dash { border-top-style: dashed; }
.legend .dot { width: 9px; height: 9px; border-radius: 50%; }
.scroll { overflow-x: auto; }
.gallery { display: grid; gap: 12px 16px; }
.gallery button { padding: 0; border: 0; background: none; color: var(--soft); font: inherit; font-size: 12.5px; text-align: left; cursor: pointer;
  overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
.gallery [aria-pressed=true] { color: var(--ink); font-weight: 600; }
.gallery small { font-weight: 400; }
table { width: 100%; border-collapse: collapse; font-size: 13.5px; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 0 5px 12px; text-align: right; border-bottom: 1px solid var(--line); }
th { color: var(--soft); font-weight: 400; font-size: 12.5px; vertical-align: bottom; }
th:first-child, td:first-child { text-align: left; padding-left: 0; }
summary { color: var(--water); cursor: pointer; font-size: 13.5px; margin: 6px 0; }
.picker { display: flex; gap: 6px; align-items: center; font-size: 13.5px; }
.picker label { color: var(--soft); }
.picker input, .picker button { height: 32px; padding: 0 10px; border: 1px solid #b9c6cf; border-radius: 4px; background: #fff; color: inherit; font: inherit; }
.picker button, .picker [role=option], .choosable svg { cursor: pointer; }
.search { position: relative; }
.search input { width: 200px; }
.search ul { position: absolute; z-index: 2; width: 100%; max-height: 300px; overflow-y: auto; margin: 2px 0; padding: 0; list-style: none;
  background: #fff; border: 1px solid #b9c6cf; border-radius: 4px; box-shadow: 0 6px 18px #1c2b3622; }
.search li { padding: 4px 10px; }
.search [role=option]:hover, .search [aria-selected=true] { background: #e3eef5; }
@media screen and (max-width: 760px) { .grid { grid-template-columns: minmax(0, 1fr); } h1 { font-size: 28px; } }
${listed(".listed")}
@media screen and (max-width: 560px) { ${listed(".broad")} td { overflow-wrap: anywhere; } }
@page { margin: 14mm; }
@media print {
  body { zoom: .68; }
  header, main, footer { padding-inline: 0; }
  header { padding-top: 0; }
  nav, .picker, summary { display: none; }
  details::details-content { content-visibility: visible; }
  figure, tr, .cards { break-inside: avoid; }
  h2, h3, .heading, .about { break-after: avoid; }
  .scroll { overflow: visible; }
  .scroll svg { min-width: 0 !important; max-height: 1150px; }
}
`;
