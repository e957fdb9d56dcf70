"""hmmlearn's own EM loop, given exponential gaps and an optional categorical mark."""

import numpy as np
from hmmlearn.base import BaseHMM


class ExponentialHmm(BaseHMM):
    """A sample is a row of (gap, mark)."""

    @classmethod
    def starting_at(cls, chain, iterations, tolerance=-np.inf):
        model = cls(len(chain.means_days), n_iter=iterations, tol=tolerance, params="st", init_params="")
        model.implementation = "scaling"
        model.means, model.transmat_, model.startprob_, model.marks = (array.copy() for array in chain.arrays)
        return model

    def _compute_likelihood(self, X):
        return np.exp(-X[:, :1] / self.means) / self.means * self.marks[:, X[:, 1].astype(int)].T

    def _initialize_sufficient_statistics(self):
        zeros = {"waited": np.zeros(self.n_components), "marked": np.zeros(self.marks.shape)}
        return super()._initialize_sufficient_statistics() | zeros

    def _accumulate_sufficient_statistics(self, stats, X, lattice, posteriors, fwdlattice, bwdlattice):
        super()._accumulate_sufficient_statistics(stats, X, lattice, posteriors, fwdlattice, bwdlattice)
        stats["waited"] += X[:, 0] @ posteriors
        stats["marked"] += posteriors.T @ (X[:, 1:] == np.arange(self.marks.shape[1]))

    def _do_mstep(self, stats):
        super()._do_mstep(stats)
        visits = stats["marked"].sum(axis=1)
        self.means, self.marks = stats["waited"] / visits, stats["marked"] / visits[:, None]

    def _get_n_fit_scalars_per_param(self):
        return {"s": 0, "t": 0}


def samples(gaps):
    """The rows, and the length of each run."""
    return np.column_stack((gaps.days, gaps.marks)), np.diff(
        np.append(np.flatnonzero(gaps.starts), len(gaps))
    )
