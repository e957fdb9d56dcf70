"""The 28-start fit of Chambers et al., on their training window."""

import numpy as np

from app.config.load import load_config
from app.models.hmm.baum_welch import SCREENING_ITERATIONS, best_of
from app.models.hmm.chain import Chain, Gaps
from app.models.hmm.starts import paper_grid
from app.seismicity.history import History
from app.seismicity.times import to_days
from benchmarks.harness import Result, speedup, timed
from tests.support.data import ROOT, read_catalog, shared_folder
from tests.support.hmmlearn import ExponentialHmm, samples


def run() -> list[Result]:
    region = load_config(ROOT / "examples" / "socal-nevada.toml").regions["socal-nevada"].region
    history = History.of(region, read_catalog(shared_folder() / "data" / "nshm2008_m4_1930_2006.csv"))
    gaps = Gaps.of(
        np.diff(history.targets("mainshocks").between(to_days("1932-02-01"), to_days("1964-08-01")).time_days)
    )
    rows, _ = samples(gaps)

    def by_hmmlearn() -> float:
        screened = (
            ExponentialHmm.starting_at(start, SCREENING_ITERATIONS, 1e-10).fit(rows)
            for start in paper_grid(gaps)
        )
        best = max(screened, key=lambda model: model.score(rows))
        start = Chain.of(best.means, best.transmat_, best.startprob_)
        return ExponentialHmm.starting_at(start, 50_000, 1e-10).fit(rows).score(rows)

    ours_s, ours = timed(lambda: best_of(gaps, paper_grid(gaps)), repeats=7)
    theirs_s, theirs = timed(by_hmmlearn, repeats=2)
    assert abs(ours.log_likelihood - theirs) < 1e-4, "the likelihoods differ"
    return [speedup("The paper's 28-start fit", "hmmlearn, scaling mode", ours_s, theirs_s, 10)]
