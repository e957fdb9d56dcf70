"""A region's fitted model: one member for `etas`, and several equally likely ones for `ensemble`."""

from dataclasses import asdict

from app.models.branching.circle import CircleForecast
from app.models.branching.forecast import Doubt
from app.models.branching.model import BranchingModel, Past
from app.models.branching.sources import Sources
from app.models.etas.filtering import Member
from app.models.etas.kernel import Kernel
from app.models.etas.network import Network
from app.models.etas.posterior import offspring_of
from app.models.etas.search import Estimate
from app.models.etas.tracking import Tracker
from app.models.protocols import Parameters
from app.models.sequence import Sequence
from app.seismicity.history import History
from app.seismicity.region import Region

FORMAT = 3
DOUBT = Doubt(level=0.12, b_value=0.08, sequence=0.5)


class Etas(BranchingModel):
    """The parameters hold no map: the background, like the rest, is learnt from the events as they come."""

    doubt = DOUBT

    def __init__(self, region: Region, parameters: Parameters) -> None:
        """The first member's parameters stand at the top, and any others' under `members`."""
        super().__init__(region, parameters)
        self.members = [load_member(each) for each in (parameters, *parameters["members"])]
        self._tracker = Tracker(self.members, region.grid, parameters["since_days"])

    def sources(self, past: Past) -> list[Sources]:
        """Those of each member, after the filter has read the past."""
        return self._tracker.sources(past)

    def sequence_forecast(self, history: History, sequence: Sequence) -> CircleForecast:
        """From the same sources as the region's other answers."""
        past = self.past(history, sequence.at_days, sequence.provisional_days)
        described = describe_sequence(self.members[0], self._tracker, past, sequence)
        return CircleForecast(self._sources(past), sequence, self.doubt, described)


def describe_sequence(member: Member, tracker: Tracker, past: Past, sequence: Sequence) -> Parameters:
    """The few numbers that an advisory shows of its model."""
    return {
        "productivity_ratio": tracker.own_productivity(past, sequence.mainshock),
        "completeness_magnitude": member.network.completeness,
        "b_value": member.network.b_value,
        "p": member.kernel.p,
        "c_days": member.kernel.c_days,
        "branching_ratio": member.later_setting * offspring_of(member).branching_ratio(365.0),
    }


def plain_member(member: Member) -> Parameters:
    """What `load_member` reads. The `setting` belongs to a place, not to a fit."""
    return {name: value for name, value in asdict(member).items() if name != "setting"}


def member_parameters(estimate: Estimate) -> Parameters:
    """A member as plain data, with what its fit found."""
    return plain_member(estimate.member) | {
        "standard_errors": estimate.standard_errors,
        "on_bound": list(estimate.on_bound),
        "branching_ratio": offspring_of(estimate.member).branching_ratio(365.0),
        "background_per_day": estimate.background_per_day,
    }


def load_member(parameters: Parameters) -> Member:
    """The inverse of `plain_member`. In format 2, `alpha` alone gave `productivity_large`."""
    kernel = parameters["kernel"]
    implied = {"productivity_large": kernel["productivity"] * 10 ** (1.5 * kernel["alpha"])}
    return Member(
        Network(**parameters["network"]), Kernel(**implied | kernel), parameters["usual_per_day_km2"]
    )
