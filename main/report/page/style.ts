import { DISCLAIMER } from "../../../common/text/format.ts";
import { markup } from "./markup.ts";

/** In CSS pixels: 182 mm, which is A4 less its margins and fits Letter. Figures are drawn for this width. */
export const PAGE_WIDTH = 686;

/** The first page is held to the height of Letter less its margins, which is less than A4's: its traces give way. */
export const STYLE = markup`
  @page {
    margin: 12mm 14mm 15mm;
    @bottom-left { content: "${DISCLAIMER}"; font: 8px Arial, sans-serif; color: #555; }
    @bottom-right { content: "Page " counter(page) " of " counter(pages); font: 8px Arial, sans-serif; color: #555; }
  }
  * { box-sizing: border-box; margin: 0; }
  html { color-scheme: light; background: #fff; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
  body { width: 686px; margin: auto; font: 11px/14px Arial, "Liberation Sans", Helvetica, sans-serif; color: #1b2026; overflow-wrap: anywhere; }
  h1 { font-size: 18px; line-height: 22px; }
  h2 { margin: 18px 0 6px; border-bottom: 1px solid #1b2026; font-size: 13px; line-height: 17px; }
  h3 { margin: 8px 0 2px; font-size: 11px; }
  h2, h3, .lead { break-after: avoid; }
  p, dl, ul, table, figure { margin-bottom: 4px; }
  ul { padding-left: 14px; }
  figure, tr, li, article, dl, .row, .together { break-inside: avoid; }
  figcaption, .small { font-size: 10px; line-height: 12px; }
  figcaption, .muted, dt { color: #505a64; }
  figcaption b { color: #1b2026; }
  dl { display: grid; grid-template-columns: max-content 1fr; gap: 1px 10px; }
  dl.two { grid-template-columns: max-content 1fr max-content 1fr; }
  table { width: 100%; border-collapse: collapse; }
  th, td { padding: 2px 10px 2px 0; border-bottom: 1px solid #d9dde1; text-align: left; vertical-align: top; }
  th { white-space: nowrap; }
  .number { width: 1%; padding-right: 18px; text-align: right; white-space: nowrap; }
  code { font: 10px "Liberation Mono", Menlo, Consolas, monospace; }
  .row { display: flex; flex-wrap: wrap; }
  .row > figure { flex: min-content 0 0; }
  .row > figure > figcaption { padding-right: 8px; }
  .half { width: 50%; padding-right: 12px; }
  .map { text-align: center; }
  .row > .map > figcaption { padding: 0; font-size: 9px; line-height: 10px; }
  .spread { display: flex; flex-wrap: wrap; gap: 0 12px; justify-content: space-between; align-items: baseline; }
  .alert { color: #a4261d; }
  .box { margin-top: 6px; padding: 5px 8px; border: 1px solid #1b2026; }
  .box p { margin: 0; }
  .unbroken { white-space: nowrap; }
  .quoted { white-space: pre-line; }
  .references { padding: 0; list-style: none; }
  .references li { padding-left: 14px; text-indent: -14px; }
  article { padding: 4px 0 1px; border-bottom: 1px solid #d9dde1; }
  article h3, article p, article figure { margin: 0 0 1px; }
  .entry { display: flex; gap: 8px; padding: 2px 0; }
  .entry > svg { flex: none; }
  .summary { display: flex; flex-direction: column; }
  .summary > * { flex: none; }
  .summary h2 { margin: 6px 0 3px; }
  .summary > svg { flex: 0 1 auto; min-height: 0; margin-bottom: 4px; }
  svg { display: block; font-size: 9px; fill: #505a64; }
  svg path { fill: none; stroke-width: 0.7; stroke-linejoin: round; }
  svg .rule { stroke: #505a64; }
  svg .grid { stroke: #e3e6e9; }
  svg .thin { stroke-width: 0.6; }
  svg .line { stroke-width: 1.1; }
  svg .dots { stroke-width: 4; stroke-linecap: round; }
  svg .cells { image-rendering: pixelated; }
  .definitions { position: absolute; }
  @media screen { body { padding: 20px 0 40px; } }
  @media screen and (min-width: 1000px) { body { zoom: 1.35; } }
  @media print { .summary { max-height: 250mm; break-after: page; } .summary + section > h2 { margin-top: 0; } }
`;
