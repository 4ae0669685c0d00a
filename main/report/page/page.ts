// The shell of a report, and the blocks of text that any report is made of.
import { hash } from "node:crypto";
import { type Content, type Markup, markup } from "./markup.ts";
import { STYLE } from "./style.ts";

/** Lets a content security policy allow the style sheet of reports, and no other. */
export const STYLE_SOURCE = `'sha256-${hash("sha256", String(STYLE), "base64")}'`;

const MOST_UNBROKEN_ROWS = 10;
const POLICY = `default-src 'none'; style-src ${STYLE_SOURCE}; img-src data:; base-uri 'none'; form-action 'none'`;

/** A whole HTML file, which can run nothing and load nothing. */
export function pageOf(title: string, body: Content): string {
  return String(markup`<!doctype html>
    <html lang="en">
    <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${POLICY}">
    <meta name="viewport" content="width=720">
    <title>${title}</title>
    <link rel="icon" href="data:,">
    <style>${STYLE}</style>
    </head>
    <body>
    <svg class="definitions" width="0" height="0" aria-hidden="true">
    <clipPath id="disc" clipPathUnits="objectBoundingBox"><circle cx="0.5" cy="0.5" r="0.5"/></clipPath>
    </svg>
    <main>${body}</main>
    </body>
    </html>\n`);
}

export function section(title: string, ...parts: Content[]): Markup {
  return markup`<section><h2>${title}</h2>${parts}</section>\n`;
}

/** Keeps a part on one page, where it fits on one. */
export function together(content: Content): Markup {
  return markup`<div class="together">${content}</div>`;
}

/** A line that says how to read what follows, and stays on its page. */
export function lead(text: Content): Markup {
  return markup`<p class="lead muted small">${text}</p>`;
}

export function paragraph(text: Content): Markup {
  return markup`<p>${text}</p>`;
}

export function list(items: Content[]): Content {
  return items.length > 0 && markup`<ul>${items.map((item) => markup`<li>${item}</li>`)}</ul>`;
}

/** Names and their values. One without a value is left out. */
export function facts(entries: [name: string, value: Content][], columns: "one" | "two" = "one"): Markup {
  const shown = entries.filter(([, value]) => value || value === 0);
  return markup`<dl class="${columns}">${shown.map(([name, value]) => markup`<dt>${name}</dt><dd>${value}</dd>`)}</dl>`;
}

export interface Column<Row> {
  title: string;
  cell(row: Row): Content;
  isNumber?: boolean;
}

/** Past `most` rows, the rest are only counted. */
export function table<Row>(columns: Column<Row>[], rows: Row[], most = Infinity): Content {
  const kind = ({ isNumber }: Column<Row>): Content => isNumber && markup` class="number"`;
  const head = columns.map((column) => markup`<th scope="col"${kind(column)}>${column.title}</th>`);
  const body = rows
    .slice(0, most)
    .map((row) => markup`<tr>${columns.map((column) => markup`<td${kind(column)}>${column.cell(row)}</td>`)}</tr>\n`);
  return [
    rows.length > 0 &&
      markup`<table${rows.length <= MOST_UNBROKEN_ROWS && markup` class="together"`}><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table>`,
    rows.length > most && markup`<p class="muted">${rows.length - most} more are not listed.</p>`,
  ];
}

export function figure(title: string, picture: Markup, explanation: Content = ""): Markup {
  return markup`<figure><figcaption><b>${title}</b> ${explanation}</figcaption>${picture}</figure>`;
}

/** Figures side by side, on one page. */
export function row(...figures: Content[]): Markup {
  return markup`<div class="row">${figures}</div>`;
}

export function inRows(figures: Content[], perRow: number): Markup[] {
  return Array.from({ length: Math.ceil(figures.length / perRow) }, (_, index) =>
    row(figures.slice(index * perRow, (index + 1) * perRow)),
  );
}
