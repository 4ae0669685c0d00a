import { describeInformation } from "../../../common/model/decomposition.ts";
import { counted, short } from "../../../common/text/format.ts";
import { lineChart } from "../figures/line-chart.ts";
import type { Findings } from "../findings.ts";
import { methodFigures } from "../methods/table.ts";
import { type Content, markup } from "../page/markup.ts";
import { facts, figure, section, together } from "../page/page.ts";
import { PAGE_WIDTH } from "../page/style.ts";

export function fitSection(findings: Findings, onProgress: () => void): Content {
  const { fit, privacy } = findings;
  if (!fit) return false;
  const { method, decomposition } = fit;
  const { channels, rank, rankNote, sampleCount, converged, iterations, history, information, score } = decomposition;
  const convergence =
    history.length > 1 &&
    lineChart({
      ...{ label: "Convergence", width: PAGE_WIDTH, height: 130 },
      lines: [{ x: [...history.keys()], y: history }],
      x: { title: "Iteration", isWhole: true },
      y: { title: method?.criterion ?? "criterion", isLog: history.every((value) => value > 0) },
    });
  const summary = facts([
    ["Data", `${counted(channels.length, "channel")}, ${counted(sampleCount, "sample")}`],
    ["Rank", `${rank} (${privacy.message(rankNote)})`],
    [
      "Solver",
      !method
        ? "none: the decomposition was made elsewhere"
        : !converged
          ? markup`<b class="alert">not converged</b> after ${counted(iterations, "iteration")}`
          : iterations
            ? `converged after ${counted(iterations, "iteration")}`
            : "direct, without iterations",
    ],
    ["Mutual information", information && describeInformation(information)],
    [
      "Against the truth",
      score && `the maps are ${short(score.meanAngleDegrees, 2)}° off those of the simulation, on average`,
    ],
  ]);
  return section(
    method ? `The fit: ${method.name}` : "The imported decomposition",
    together([summary, convergence && figure("Convergence.", convergence)]),
    methodFigures({ ...fit, privacy, channels: findings.header.channels, onProgress }),
  );
}
