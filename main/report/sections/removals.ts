// The removals of artifacts: their lines on the first page, and their figures.
import { describeRemoval, REMOVAL_NAMES, type RemovalView } from "../../../common/model/removals.ts";
import { removalCurves } from "../../../common/plot/removal-curves.ts";
import { scalpLayouts } from "../../../common/plot/scalp-layout.ts";
import { briefChannelName, counted } from "../../../common/text/format.ts";
import { scalpMap } from "../figures/head.ts";
import { lineChart } from "../figures/line-chart.ts";
import { COLOURS } from "../figures/svg.ts";
import type { Findings } from "../findings.ts";
import { type Content, type Markup, markup } from "../page/markup.ts";
import { figure, lead, row, section, together } from "../page/page.ts";
import { PAGE_WIDTH } from "../page/style.ts";
import { present } from "../page/wording.ts";

const MAP_SIZE = 84;

/** What a removal took, and what a reviewer changed in it. */
export function removalText(removal: RemovalView, { pipeline }: Findings): string {
  const { struck = [], added = [] } = pipeline.eventEdits?.[removal.kind] ?? {};
  const edits = present(
    struck.length && `struck out ${counted(struck.length, "event")}`,
    added.length && `added ${counted(added.length, "event")}`,
  );
  return `${describeRemoval(removal)}${edits.length ? ` A reviewer ${edits.join(" and ")}.` : ""}`;
}

/** On the sensor type of the channel at which it took most. */
export function removalMap({ map, channel }: RemovalView, { channels }: Findings, size: number): Markup | undefined {
  const type = channels.find(({ name }) => name === channel)?.type;
  const layout = map && scalpLayouts(channels, map.channels).find((one) => one.type === type);
  return layout && scalpMap(layout, map.values, { size, scale: map.isSigned ? undefined : "size" });
}

function removalFigure(removal: RemovalView, findings: Findings): Content {
  if (!removal.curves) return false;
  const { x, before, after, xTitle, yTitle } = removalCurves(removal.curves);
  const caption = `${removal.curves.caption} at ${briefChannelName(removal.channel!)}`;
  const chart = lineChart({
    ...{ label: `${REMOVAL_NAMES[removal.kind]}: ${caption}`, width: PAGE_WIDTH - MAP_SIZE - 16, height: 110 },
    lines: [
      { x, y: before, colour: COLOURS.before },
      { x, y: after, colour: COLOURS.after },
    ],
    x: { title: xTitle },
    y: { title: yTitle },
  });
  const map = removalMap(removal, findings, MAP_SIZE);
  return together([
    markup`<p class="small">${removalText(removal, findings)}</p>`,
    row(map && figure("Taken", map, removal.map!.isSigned ? "peak" : "RMS"), figure(caption, chart)),
  ]);
}

export function removalsSection(findings: Findings): Content {
  const figures = findings.removals.map((removal) => removalFigure(removal, findings)).filter(Boolean);
  return (
    figures.length > 0 && section("Removed artifacts", lead("Grey is before each removal, and blue after it."), figures)
  );
}
