import type { Method } from "../method.ts";

export const pca: Method = {
  id: "pca",
  name: "PCA",
  summary:
    "Uncorrelated components with orthogonal maps. A baseline: real sources seldom have orthogonal maps, so it leaves them mixed.",
  citation:
    "Hotelling H (1933). Analysis of a complex of statistical variables into principal components. Journal of Educational Psychology 24(6), 417-441.",
  needs: "continuous",
  parameters: [],
  fit: ({ whitening }) => ({
    mixing: whitening.dewhitener,
    unmixing: whitening.whitener,
    converged: true,
    iterations: 0,
    history: [],
    warnings: [],
  }),
};
