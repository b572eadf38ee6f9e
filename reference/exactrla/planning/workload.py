"""What an audit is expected to cost. Nothing here bears on risk."""

from dataclasses import dataclass
from math import ceil

from exactrla.design.parameters import Design
from exactrla.exact.numbers import MAX_BALLOTS
from exactrla.planning.completion import comparison_walk, polling_walk
from exactrla.planning.first_passage import Walk
from exactrla.planning.setting import Setting


@dataclass(frozen=True)
class Workload:
    """The expected work of an audit of an honest election."""

    k_size: int
    """Ballots counted."""
    k_sample: int
    """Draws within which the last stage ends, with the chosen completion chance."""
    examined: int
    """Ballots examined one by one, for any purpose."""
    stage_hours: tuple[tuple[str, float], ...]
    """The hours of each task: coarse, count, pull, identifier and interpret."""
    ends: bool
    """False if the last stage is not expected to end. It is then costed at one draw for every ballot."""

    @property
    def hours(self) -> float:
        return sum(hours for _, hours in self.stage_hours)


class Tariff:
    """The paper's cost model, with the setting's timings."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        seconds = setting.seconds
        self.coarse_hours = float(seconds.coarse) * setting.profile.batches / 3600
        self.count, self.pull = float(seconds.count) / 3600, float(seconds.pull) / 3600
        self.identifier = float(seconds.identifier) / 3600
        self.interpret = float(seconds.interpret) * setting.races / 3600
        self._laws = {clipped: setting.errors.law(clipped=clipped) for clipped in (False, True)}

    def walk(self, design: Design) -> Walk:
        """The log wealth of the design's last stage in an honest election."""
        alpha = float(design.alpha_sample)
        if design.method == "polling":
            margin, turnout = float(design.margin), float(self.setting.turnout)
            return polling_walk(margin, turnout, float(design.size_budget), float(design.bet), alpha)
        return comparison_walk(
            float(design.sample_margin), alpha, float(design.gamma), self._laws[design.clips]
        )

    def task_hours(
        self, counted: float, pulled: float, imprints: float, votes: float, *, full_count: bool
    ) -> dict[str, float]:
        """The hours of each task, for these numbers of ballots."""
        return {
            "coarse": 0 if full_count else self.coarse_hours,
            "count": self.count * counted,
            "pull": self.pull * pulled,
            "identifier": self.identifier * imprints,
            "interpret": self.interpret * votes,
        }

    def stage_hours(self, design: Design, k_size: float, k_sample: float) -> dict[str, float]:
        """`task_hours` for a design. A census and a hand tally go through the stacks, and pull no ballot."""
        pulled = 0 if design.full_hand_tally else pulls(design, k_sample)
        return self.task_hours(k_size, pulled, design.k_dup, k_sample, full_count=design.full_count)

    def workload(self, design: Design) -> Workload:
        """The design's workload."""
        setting = self.setting
        if design.full_hand_tally or design.first_round:
            draws: int | None = design.first_round or design.ballots
        else:
            draws = self.walk(design).quantile(float(setting.completion), MAX_BALLOTS)
        k_sample = draws or design.ballots
        counted = design.ballots if design.full_count else setting.profile.ballots_counted(design.k_tv)
        k_size = min(design.ballots, ceil(counted))
        examined = max(design.k_dup, round(pulls(design, k_sample)))
        stage_hours = tuple(self.stage_hours(design, k_size, k_sample).items())
        return Workload(k_size, k_sample, examined, stage_hours, ends=draws is not None)


def ranking(setting: Setting, hours: float, examined: float) -> tuple[float, float]:
    """The cost under the setting's objective, and then the other cost, which breaks ties."""
    return (hours, examined) if setting.objective == "hours" else (examined, hours)


def search_cost(setting: Setting, hours: float, examined: float) -> float:
    """`ranking` as one number, for a search to minimise."""
    wanted, other = ranking(setting, hours, examined)
    return wanted + other * (1e-9 if setting.objective == "hours" else 1e-3)


def pulls(design: Design, k_sample: float) -> float:
    """Ballots pulled at random. The two tests share draws, but a group holds only one comparison draw."""
    if design.duplicate_test == "groups":
        return design.k_dup + max(0, k_sample - design.groups)
    return max(design.k_dup, k_sample) if design.duplicate_test == "draws" else k_sample
