import type { Component } from "../../../common/model/decomposition.ts";
import { percent, short } from "../../../common/text/format.ts";
import { columnOf } from "../../../common/math/matrix.ts";
import { spectrumCurve } from "../../../common/plot/spectrum-curve.ts";
import { captionedMap, DIPOLE_WIDTH, dipoleViews } from "../figures/head.ts";
import { lineChart } from "../figures/line-chart.ts";
import { COLOURS } from "../figures/svg.ts";
import type { Findings } from "../findings.ts";
import type { Fit } from "../fit.ts";
import { type Content, type Markup, markup } from "../page/markup.ts";
import { lead, row, section } from "../page/page.ts";
import { PAGE_WIDTH } from "../page/style.ts";
import { present } from "../page/wording.ts";
import { verdictOf } from "./verdicts.ts";

const MAP_SIZE = 62;
const HEIGHT = 82;

function describeDipole({ dipole }: Component): string | false {
  if (!dipole?.moment) return false;
  const { pair, position, residualVariance } = dipole;
  return pair
    ? `A mirrored pair of dipoles leaves ${percent(pair.residualVariance)} of the map unexplained, and one dipole ${percent(residualVariance)}`
    : `A dipole at (${position.map((metres) => short(Math.round(1000 * metres))).join(", ")}) mm leaves ${percent(residualVariance)} of the map unexplained`;
}

function componentCard(component: Component, { decomposition, layouts }: Fit, findings: Findings): Markup {
  const { id, dipole, stability, excerpt } = component;
  const { head, mixing, excerptSeconds } = decomposition;
  const { isRejected, decision, label, evidence, variance, note } = verdictOf(component, findings);
  const sphere = head && "sphere" in head ? head.sphere : undefined;
  const room = PAGE_WIDTH - layouts.length * MAP_SIZE - (sphere ? DIPOLE_WIDTH : 0);
  const colour = isRejected ? COLOURS.removed : COLOURS.after;
  const spectrum = lineChart({
    ...{ label: `Spectrum of component ${id}`, width: 0.42 * room, height: HEIGHT },
    lines: [{ ...spectrumCurve(decomposition, component), colour }],
    x: { title: "Frequency (Hz)", min: 0 },
    y: { title: "dB" },
  });
  const times = excerpt.map((_, index) => ((index >> 1) * excerptSeconds) / (excerpt.length / 2 - 1));
  const course = lineChart({
    ...{ label: `Time course of component ${id}`, width: 0.58 * room, height: HEIGHT },
    lines: [{ x: times, y: excerpt, colour, look: "thin" }],
    x: { title: "Time (s)" },
    y: { title: "SD" },
  });
  const numbers = present(
    evidence,
    variance,
    describeDipole(component),
    stability !== undefined && `Stability ${stability.toFixed(2)}`,
  );
  return markup`<article>
    <div class="spread"><h3>${id}. ${label}</h3><p class="small">${isRejected ? markup`<b class="alert">${decision}</b>` : decision}</p></div>
    ${row(
      layouts.map((layout) => captionedMap(layout, columnOf(mixing, id - 1), { size: MAP_SIZE })),
      spectrum,
      course,
      sphere && Boolean(dipole?.moment) && dipoleViews(sphere, dipole!.pair?.dipoles ?? [dipole!]),
    )}
    <p class="small">${numbers.join(". ")}.</p>
    ${note && markup`<p class="small quoted">${note}</p>`}
  </article>\n`;
}

export function componentsSection(findings: Findings, onProgress: () => void): Content {
  const { fit, privacy } = findings;
  if (!fit) return false;
  const { components, head, mixingImag, spectral } = fit.decomposition;
  const guide = present(
    fit.layouts.length
      ? "Maps are seen from above, nose up, for a source of unit variance: red is positive and blue negative."
      : "There are no maps, since too few channels have a position.",
    fit.layouts.some(({ type }) => type === "grad") && "For gradiometers, darker is a larger gradient.",
    fit.layouts.length &&
      (spectral?.hasMapsPerBand
        ? "A component has a map in each band; one stands for them here."
        : mixingImag && "Maps are complex; their real part is drawn here."),
    "The time course is the start of the fitted data, in standard deviations (SD). Variance is the share that goes when the component alone is removed.",
    components.some(({ variance }) => Math.min(...Object.values(variance)) <= -0.0005) &&
      "A negative share means that removing it alone adds variance, since it partly cancels other components.",
    ...(!head
      ? ["Dipoles were not fitted."]
      : "missing" in head
        ? [head.missing]
        : ["Dipoles lie in a spherical head, with x to the right ear, y to the nose and z up.", ...head.notes]
    ).map(privacy.message),
    components.every(({ stability }) => stability === undefined)
      ? "Stability was not measured."
      : "Stability, from 0 to 1, is how surely a component comes back when the fit is repeated.",
  );
  const cards = components.map((component) => {
    onProgress();
    return componentCard(component, fit, findings);
  });
  return section("Components", lead(guide.join(" ")), cards);
}
