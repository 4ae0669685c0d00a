import type { Filters } from "../../../common/model/filters.ts";
import type { Recording } from "../../../common/model/recording.ts";
import { type SampleRange, segmentRanges } from "../../../common/model/timeline.ts";
import { convolveValid } from "../../signal/convolve.ts";
import { designFilter } from "../../signal/filter-design.ts";
import type { Team } from "../../backend/threads/team.ts";
import { changeChannels, channelsWhere, isPhysiological, withHeader } from "../../recording/channels.ts";
import { readByParts, readExtended } from "../../recording/ranges.ts";

/** Zero-phase filtering. Each of the `parts` (by default the segments) is filtered on its own. */
export function filtered(
  team: Team,
  source: Recording,
  filters: Filters,
  parts: readonly SampleRange[] = segmentRanges(source.header),
): Recording {
  const { header } = source;
  const taps = designFilter(filters, header.samplingRate);
  if (!taps) return source;
  const half = (taps.length - 1) / 2;
  // A long filter needs a wide margin on both sides. A few channels at a time keep that within bounds.
  const channelsAtOnce = Math.max(2, Math.floor(2 ** 22 / taps.length));
  const result = changeChannels(source, channelsWhere(header, isPhysiological), (start, stop, wanted) =>
    readByParts(parts, { start, stop }, wanted.length, (part, from, to) => {
      const samples = [];
      for (let first = 0; first < wanted.length; first += channelsAtOnce) {
        const extended = readExtended(
          source,
          part,
          from - half,
          to + half,
          wanted.slice(first, first + channelsAtOnce),
        );
        samples.push(...convolveValid(team, extended, taps));
      }
      return samples;
    }),
  );
  return withHeader(result, {
    highpass: filters.highpass ? Math.max(filters.highpass, header.highpass ?? 0) : header.highpass,
    lowpass: filters.lowpass ? Math.min(filters.lowpass, header.lowpass ?? Infinity) : header.lowpass,
  });
}
