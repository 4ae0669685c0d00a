import type { Recording } from "../../../common/model/recording.ts";
import { longestRange, type SampleRange } from "../../../common/model/timeline.ts";
import { channelsWhere, isPhysiological, namesOf } from "../../recording/channels.ts";
import { goodRanges } from "../../recording/ranges.ts";
import type { RemovalInput } from "../removal.ts";
import { type Alias, followsFundamental, possibleAliases, signedHz } from "./aliases.ts";
import type { LearntMains, MainsLine, MainsSettings } from "./learnt.ts";
import { type EpochSpectra, epochSpectra, findPeak, type Peak } from "./peaks.ts";

const NOMINAL_HZ = [50, 60];
/** How far the fundamental may lie from 50 or 60 Hz, as a share. A strong line may lie farther: the sampling clock is off. */
const TOLERANCE = 0.008;
const CLOCK_TOLERANCE = 0.03;
/** The power over the background from which a line is too strong to be a rhythm of the brain. */
const STRONG_RATIO = 30;
/** How far the fundamental strays from its mean. A harmonic strays by its multiple of this. */
const DRIFT_HZ = 0.1;
/** The brain's rhythms and clinical findings lie below this, so an alias there is reported and not removed. */
const FINDINGS_BELOW_HZ = 25;
/** How far sidebands are followed. */
const REACH_HZ = { fundamental: 15, harmonic: 8, alias: 3 };
const SHORTEST_SECONDS = 0.4;

const SETTINGS: MainsSettings = {
  frameSeconds: 8,
  leastPeak: 3,
  spread: 0.6,
  nearHz: 0.8,
  leastSideband: 1.5,
  detachedHz: 4,
  mostAsymmetry: 30,
  strongPeak: 3000,
  strongLevel: 1.4,
  coreHz: 0.1,
  edgeSeconds: 0.5,
  edgeLines: 5,
  flatSeconds: 0.15,
};

/** A line, with its peak in each epoch that shows it. */
interface Found {
  harmonic: number;
  alias?: Alias;
  peaks: Peak[];
}

const strongestPeak = (peaks: Peak[]): Peak => peaks.reduce((a, b) => (b.greatestRatio > a.greatestRatio ? b : a));
const strengthOf = (lines: Found[]): number =>
  Math.max(0, ...lines.map(({ peaks }) => strongestPeak(peaks).greatestRatio));

/** The lines of one epoch that may belong to mains of this nominal frequency. */
function linesIn(spectra: EpochSpectra, nominalHz: number, samplingRate: number): Found[] {
  const shifted = findPeak(spectra, nominalHz, CLOCK_TOLERANCE * nominalHz);
  const fundamental =
    shifted && shifted.greatestRatio > STRONG_RATIO ? shifted : findPeak(spectra, nominalHz, TOLERANCE * nominalHz);
  const hz = fundamental?.hz ?? nominalHz;
  const lines: Found[] = fundamental ? [{ harmonic: 1, peaks: [fundamental] }] : [];
  // An amplifier's notch may have taken the fundamental and left its first harmonics.
  for (let harmonic = 2; harmonic * (hz - DRIFT_HZ) <= samplingRate / 2; harmonic++) {
    if (harmonic > 3 && lines.length === 0) break;
    const peak = findPeak(spectra, harmonic * hz, harmonic * DRIFT_HZ);
    if (peak) lines.push({ harmonic, peaks: [peak] });
  }
  for (const alias of fundamental ? possibleAliases(hz, samplingRate) : []) {
    const peak = findPeak(spectra, Math.abs(signedHz(alias, hz)), DRIFT_HZ);
    if (peak) lines.push({ harmonic: alias.harmonic, alias, peaks: [peak] });
  }
  return lines;
}

/** The lines of 50 Hz or of 60 Hz, whichever are stronger, over all epochs. Aliases are not yet confirmed. */
function findLines(input: RemovalInput, ranges: SampleRange[], channels: number[]): Found[] {
  const families: Found[][] = NOMINAL_HZ.map(() => []);
  for (const spectra of epochSpectra(input, ranges, channels)) {
    families.forEach((family, index) => {
      for (const line of linesIn(spectra, NOMINAL_HZ[index], input.recording.header.samplingRate)) {
        const known = family.find(
          ({ harmonic, alias }) => harmonic === line.harmonic && alias?.shiftHz === line.alias?.shiftHz,
        );
        if (known) known.peaks.push(...line.peaks);
        else family.push(line);
      }
    });
  }
  const [fifty, sixty] = families.map((family) =>
    strengthOf(family.filter(({ harmonic, alias }) => harmonic <= 3 && !alias)),
  );
  return families[fifty > sixty ? 0 : 1];
}

function describeLine({ harmonic, alias, peaks }: Found): MainsLine {
  const { hz } = strongestPeak(peaks);
  const strayed = Math.max(...peaks.map((peak) => Math.abs(peak.hz - hz)));
  return {
    hz: Number(hz.toFixed(4)),
    harmonic,
    isAlias: alias !== undefined,
    driftHz: Number((strayed + (alias ? 1 : harmonic) * DRIFT_HZ).toFixed(2)),
    reachHz: REACH_HZ[alias ? "alias" : harmonic === 1 ? "fundamental" : "harmonic"],
  };
}

/** The good EEG channels, if they sum to zero in the first seconds of the longest range. */
function averageReferenced(recording: Recording, ranges: SampleRange[]): number[] {
  const eeg = channelsWhere(recording.header, ({ type, bad }) => type === "eeg" && !bad);
  if (eeg.length < 2) return [];
  const longest = longestRange(ranges);
  const { start } = ranges.find((range) => range.stop - range.start === longest)!;
  const signals = recording.read(start, start + Math.min(longest, 2048), eeg);
  let [sums, sizes] = [0, 0];
  for (let t = 1; t < signals[0].length; t++) {
    const steps = signals.map((signal) => signal[t] - signal[t - 1]);
    sums += Math.abs(steps.reduce((sum, step) => sum + step)) || 0;
    sizes += Math.hypot(...steps) || 0;
  }
  return sums < 1e-3 * sizes ? eeg : [];
}

export function learnMains(input: RemovalInput): LearntMains {
  const { recording, badSpans, onProgress } = input;
  const { header } = recording;
  const nothing = { lines: [], keptAliases: [], fundamentalHz: null, channels: [], zeroSum: [], settings: SETTINGS };
  const channels = channelsWhere(header, (channel) => isPhysiological(channel) && channel.type !== "ref_meg");
  const ranges = goodRanges(header, badSpans);
  if (channels.length === 0 || longestRange(ranges) < SHORTEST_SECONDS * header.samplingRate) return nothing;

  const candidates = findLines(input, ranges, channels);
  const found = candidates.filter(({ alias }) => !alias).sort((a, b) => a.harmonic - b.harmonic);
  if (found.length === 0) return nothing;
  const lowest = strongestPeak(found[0].peaks);
  const fundamentalHz = lowest.hz / found[0].harmonic;
  const channelOf = ({ ratios, greatestRatio }: Peak): number => channels[ratios.indexOf(greatestRatio)];
  const keptAliases: LearntMains["keptAliases"] = [];
  for (const line of candidates) {
    const peak = strongestPeak(line.peaks);
    const known = [...found.map(({ peaks }) => strongestPeak(peaks)), ...keptAliases];
    if (!line.alias || known.some(({ hz }) => Math.abs(hz - peak.hz) < 2 * DRIFT_HZ)) continue;
    onProgress({ stage: "Looking for aliases of the mains" });
    if (!followsFundamental(recording, ranges, [channelOf(lowest), channelOf(peak)], fundamentalHz, line.alias))
      continue;
    if (peak.hz >= FINDINGS_BELOW_HZ) found.push(line);
    else if (peak.greatestRatio > STRONG_RATIO) {
      keptAliases.push({ hz: Number(peak.hz.toFixed(4)), channel: header.channels[channelOf(peak)].name });
    }
  }

  const peaks = found.flatMap((line) => line.peaks);
  const withLine = channels.filter((_, row) =>
    peaks.some((peak) => peak.isWidespread || peak.ratios[row] > peak.leastRatio),
  );
  return {
    lines: found.sort((a, b) => strengthOf([b]) - strengthOf([a])).map(describeLine),
    keptAliases,
    fundamentalHz: Number(fundamentalHz.toFixed(4)),
    ...changedChannels(recording, withLine, averageReferenced(recording, ranges)),
    // A strong line can be fitted to less signal, which follows its changes better.
    settings: strengthOf(found) > SETTINGS.strongPeak ? { ...SETTINGS, edgeSeconds: 0.25 } : SETTINGS,
  };
}

/** On an average reference, what is taken from one channel changes all the others. */
function changedChannels(
  { header }: Recording,
  withLine: number[],
  averaged: number[],
): Pick<LearntMains, "channels" | "zeroSum"> {
  const changed = [...new Set([...withLine, ...averaged])].sort((a, b) => a - b);
  return { channels: namesOf(header, changed), zeroSum: namesOf(header, averaged) };
}
