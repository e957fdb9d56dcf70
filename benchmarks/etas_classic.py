"""The fit of plain ETAS on the example of the `etas` package, beside that package's recorded time."""

from app.models.etas_classic import fit_classic
from benchmarks.harness import Result, speedup, timed
from tests.support.data import shared_folder
from tests.support.etas_example import PACKAGE_FIT, PACKAGE_SECONDS, example_training


def run() -> list[Result]:
    training = example_training(shared_folder())
    seconds, fit = timed(lambda: fit_classic(training), repeats=3)
    apart = max(
        abs(getattr(fit, name) - value) / fit.standard_errors[name] for name, value in PACKAGE_FIT.items()
    )
    assert fit.converged, "the fit did not converge"
    assert apart < 3, "the parameters differ"
    note = f"the package is not run here; the fits lie at most {apart:.1f} standard errors apart"
    return [speedup("Plain ETAS on 2,350 events", "`etas` 3.0.0", seconds, PACKAGE_SECONDS, 30, note)]
