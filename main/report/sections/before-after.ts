import { counted, TYPE_NAMES } from "../../../common/text/format.ts";
import type { Channel, ChannelType } from "../../../common/model/recording.ts";
import { mean, peakToPeak } from "../../../common/math/statistics.ts";
import { displayUnit } from "../../../common/model/units.ts";
import { type Line, lineChart } from "../figures/line-chart.ts";
import { COLOURS, type Size } from "../figures/svg.ts";
import type { Findings } from "../findings.ts";
import type { Content, Markup } from "../page/markup.ts";
import { figure, lead, row, section } from "../page/page.ts";
import { PAGE_WIDTH } from "../page/style.ts";
import { abridged } from "../page/wording.ts";
import { type BeforeAfter, spread } from "../samples.ts";

const MOST_CURVES = 12;
const HIGHEST_HZ = 100;

export const CURVES_SHOWN = `Averages show up to ${MOST_CURVES} channels, from the largest to the smallest.`;

/** The types of the good EEG and MEG channels. */
export function sensorTypes({ prepared }: Findings): ChannelType[] {
  const { channels } = prepared.recording.header;
  return (["eeg", "mag", "grad"] as const).filter((wanted) =>
    channels.some(({ type, bad }) => type === wanted && !bad),
  );
}

/** Of these channels of the prepared data, the places of the good ones of a type, and their unit. */
function ofType(
  { prepared }: Findings,
  channels: number[],
  wanted: ChannelType,
): { rows: number[]; unit: string; factor: number } {
  const channelAt = (row: number): Channel => prepared.recording.header.channels[channels[row]];
  const rows = [...channels.keys()].filter((row) => channelAt(row).type === wanted && !channelAt(row).bad);
  return { rows, ...displayUnit(channelAt(rows[0]).unit) };
}

function overlaid<T>({ before, after }: BeforeAfter<T>, linesOf: (stage: T) => Line[]): Line[] {
  return [
    ...(before ? linesOf(before) : []).map((line) => ({ ...line, colour: COLOURS.before })),
    ...linesOf(after).map((line) => ({ ...line, colour: COLOURS.after })),
  ];
}

/** Averages of one sensor type, with a row for each of `channels`. */
export function butterfly(
  findings: Findings,
  curves: BeforeAfter<ArrayLike<number>[]>,
  { times, channels }: { times: ArrayLike<number>; channels: number[] },
  type: ChannelType,
  chart: Size & { label: string },
): Markup {
  const { rows, unit, factor } = ofType(findings, channels, type);
  const sizes = (curves.before ?? curves.after).map((curve) => peakToPeak(curve) || 0);
  const shown = spread(
    rows.toSorted((a, b) => sizes[b] - sizes[a]),
    MOST_CURVES,
  );
  const x = Array.from(times, (seconds) => 1000 * seconds);
  const lines = overlaid(curves, (values) =>
    shown.map((row) => ({ x, y: Array.from(values[row], (value) => value * factor), look: "thin" })),
  );
  return lineChart({ ...chart, lines, x: { title: "Time (ms)" }, y: { title: unit } });
}

/** The mean spectrum, and the averages around blinks and heartbeats, side by side. */
export function beforeAfterRow(findings: Findings, type: ChannelType, height: number): Content {
  const { spectra, locked, traces } = findings;
  const size = { width: PAGE_WIDTH / (1 + locked.length), height };
  const averages = locked.map((average) => {
    const label = `${average.kind === "blink" ? "Blink" : "Heartbeat"} average`;
    const curves = { before: traces?.rows[0].before ? average.before : undefined, after: average.after };
    const picture = butterfly(findings, curves, average, type, { label: `${label}, ${TYPE_NAMES[type]}`, ...size });
    return figure(
      label,
      picture,
      `${counted(average.count, average.kind === "blink" ? "blink" : "beat")} in ${abridged(average.foundIn, 10)}`,
    );
  });
  if (!spectra) return row(averages);
  const { rows, unit, factor } = ofType(findings, spectra.after.channels, type);
  const lines = overlaid(spectra, ({ binHz, power }) => {
    const bins = [...power[0].keys()].filter(
      (bin) => bin > 0 && bin < power[0].length - 1 && bin * binHz <= HIGHEST_HZ,
    );
    const level = (bin: number): number => mean(rows.map((row) => power[row][bin]).filter(Number.isFinite));
    return [{ x: bins.map((bin) => bin * binHz), y: bins.map((bin) => 10 * Math.log10(level(bin) * factor ** 2)) }];
  });
  const chart = lineChart({
    ...{ label: `Mean spectrum, ${TYPE_NAMES[type]}`, ...size, lines },
    x: { title: "Frequency (Hz)", min: 0 },
    y: { title: `dB re ${unit.includes("/") ? `(${unit})` : unit}²/Hz` },
  });
  return row(figure("Mean spectrum", chart, TYPE_NAMES[type]), averages);
}

/** The first page has the first sensor type. */
export function beforeAfterSection(findings: Findings): Content {
  const others = sensorTypes(findings).slice(1);
  return (
    others.length > 0 &&
    section(
      "The other sensors",
      lead(`${findings.traces?.rows[0].before ? "Grey is before cleaning, and blue after. " : ""}${CURVES_SHOWN}`),
      others.map((type) => beforeAfterRow(findings, type, 125)),
    )
  );
}
