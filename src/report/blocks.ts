/** The pieces from which the written part of the page is made. */
import { markup, type Markup } from "./markup.js";

export interface Card {
  label: string;
  value: string;
  detail: string;
}

/** What opens the page. */
export interface Answer {
  sentences: string[];
  cards: Card[];
  warnings: string[];
  details?: Markup;
}

/** A longer list is folded, so that 147 reservoirs do not bury the charts. */
const ROWS_IN_VIEW = 6;

export function cardRow(cards: Card[]): Markup {
  const card = ({ label, value, detail }: Card) =>
    markup`<div class="card">${label}<strong>${value}</strong>${detail}</div>`;
  return markup`${cards.length > 0 && markup`<div class="cards">${cards.map(card)}</div>`}`;
}

export function warningList(warnings: string[]): Markup {
  const items = [...new Set(warnings)].map((warning) => markup`<li>${warning}</li>`);
  return markup`${items.length > 0 && markup`<div class="warnings block"><h3>Before you rely on it</h3><ul>${items}</ul></div>`}`;
}

/** On a phone, a table with more columns shows each row as a list; one with very many does so at any width. */
const MOST_COLUMNS = { phone: 3, desktop: 14 };

export function table(titles: string[], rows: string[][]): Markup {
  const body = rows.map(
    (cells) => markup`<tr>${cells.map((cell, place) => markup`<td data-title="${titles[place]}">${cell}</td>`)}</tr>`,
  );
  const layout = titles.length > MOST_COLUMNS.desktop ? "listed" : titles.length > MOST_COLUMNS.phone ? "broad" : "";
  return markup`<div class="scroll"><table class="${layout}"><thead><tr>${titles.map((title) => markup`<th>${title}</th>`)}</tr></thead><tbody>${body}</tbody></table></div>`;
}

export function foldedTable(heading: string, titles: string[], rows: string[][]): Markup {
  if (rows.length === 0) return markup``;
  const rest = rows.slice(ROWS_IN_VIEW);
  const folded =
    rest.length > 0 && markup`<details><summary>${rest.length} more</summary>${table(titles, rest)}</details>`;
  return markup`<div class="block"><h3>${heading}</h3>${table(titles, rows.slice(0, ROWS_IN_VIEW))}${folded}</div>`;
}
