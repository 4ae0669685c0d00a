"""Maximum-likelihood factor analysis by scikit-learn: SMICA's model with a single band."""

import json
import sys

import numpy as np
from sklearn.decomposition import FactorAnalysis

request = json.load(sys.stdin)
samples = np.array(request["data"]).T
# From its default start, unit noise at all sensors, it spends a factor on a noisy sensor and stays there.
start = samples.var(axis=0) / 2
fit = FactorAnalysis(request["sourceCount"], tol=1e-9, max_iter=2000, svd_method="lapack", noise_variance_init=start)
fit.fit(samples)
answer = {
    "noise": fit.noise_variance_.tolist(),
    "common": (fit.components_.T @ fit.components_).tolist(),
    "logLikelihood": fit.score(samples),
}
json.dump(answer, sys.stdout)
