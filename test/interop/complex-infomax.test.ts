import { expect, test } from "vitest";
import { fromRows } from "../../common/math/matrix.ts";
import { mapDistances, matchByDistance } from "../../native-workers/measures/distances.ts";
import { testTeam } from "../support/team.ts";
import { fitWaves, RATE, travellingWaves } from "../support/travelling-waves.ts";
import { askPeer } from "./peer.ts";

test("the maps are those of the paper's natural gradient in NumPy, fully complex and real", () => {
  const { signals } = travellingWaves(1, { channelCount: 4, count: 4, frequencies: [12], seconds: 60 });
  const request = {
    signals: signals.map((samples) => [...samples]),
    samplingRate: RATE,
    windowLength: 32,
    hop: 8,
    hz: 12,
  };
  for (const [mixing, { real, imag }] of Object.entries(askPeer("complex_infomax.py", request))) {
    const [band] = fitWaves(testTeam(), signals, 4, { frequencies: "12", mixing, tolerance: 1e-5 }).spectral.bands;
    const distances = mapDistances(
      { ...band.mixing, imag: band.mixingImag?.data },
      { ...fromRows(real), imag: fromRows(imag).data },
    );
    expect(matchByDistance(distances).meanDistance, mixing).toBeLessThan(1e-3);
  }
});
