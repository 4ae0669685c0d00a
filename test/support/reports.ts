import { exportOptionsSchema } from "../../common/model/export-options.ts";
import { reportOf } from "../../main/report/report.ts";

export const MADE = new Date("2030-05-06T07:08:09Z");
export const MARKUP = `<img src="//example.invalid/a" onerror='alert(1)'></svg><script>alert(2)</script>&amp;`;

export const htmlOf = (analysis, decomposition, options = {}, made = MADE) =>
  reportOf(analysis, decomposition, exportOptionsSchema.parse({ content: "report", ...options }), made);

/** What a reader sees, figures' text included. */
export const textOf = (html) =>
  html
    .replace(/<style>.*?<\/style>/s, "")
    .replace(/<\/?(b|code|span)\b[^>]*>/g, "")
    .replace(/<[^>]*>/g, " ")
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))
    .replace(/\s+/g, " ");

export const firstPageOf = (html) => textOf(/<section class="summary">.*?<\/section>/s.exec(html)[0]);

/** The analysis with changes to its pipeline that leave the prepared data as they are. */
export const withChoices = (analysis, changes) => ({ ...analysis, pipeline: { ...analysis.pipeline, ...changes } });

export const withReview = (analysis, changes) =>
  withChoices(analysis, { review: { ...analysis.pipeline.review, ...changes } });
