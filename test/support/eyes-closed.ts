import { signatureAlong } from "../../common/model/details/second-order.ts";
import { columnOf } from "../../common/math/matrix.ts";
import { dot } from "../../native-workers/linalg/vectors.ts";
import { recordingPath } from "./recordings.ts";

/** A file and its pipeline: AJDC on a minute with open eyes, joined with one with closed eyes. */
export const EYES_OPEN_AND_CLOSED = [
  recordingPath("motor/S001R01.edf"),
  {
    condition: "open",
    runs: [{ path: recordingPath("motor/S001R02.edf"), condition: "closed" }],
    separate: { method: "ajdc" },
  },
];

/** The components by the variance that they explain from 8 to 13 Hz, both conditions together. */
export function strongestAlpha({ details, mixing, channels, components }) {
  const centres = details.edgesHz.slice(1).map((edge, band) => (edge + details.edgesHz[band]) / 2);
  const inAlpha = (spectrum) =>
    spectrum.reduce((sum, power, f) => sum + (centres[f] > 8 && centres[f] < 13 ? power : 0), 0);
  const indexOfLargest = (values) => values.indexOf(Math.max(...values));
  return components
    .map(({ id }, k) => {
      const map = columnOf(mixing, k);
      const [open, closed] = [0, 1].map((condition) => inAlpha(signatureAlong(details, k, "frequency", condition)));
      return {
        id,
        variance: (open + closed) * dot(map, map),
        peakChannel: channels[indexOfLargest(map.map(Math.abs))],
        peakHz: centres[indexOfLargest(signatureAlong(details, k, "frequency"))],
        closedOverOpen: closed / open,
      };
    })
    .sort((a, b) => b.variance - a.variance);
}
