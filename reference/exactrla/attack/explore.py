"""The exact chance of Consistent, found by running the shipped state machine down every path."""

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from exactrla.attack.joint.explore import JointExplorer
from exactrla.attack.moves import BatchMoves, sample_moves
from exactrla.attack.paths import (
    MOST_STEPS,
    Meter,
    PassingPaths,
    TooManyStates,
    hopeless_states,
    passing_chance,
)
from exactrla.attack.player import Player
from exactrla.attack.scenario import Scenario
from exactrla.attack.weakenings import auditor_kind, joint_kind
from exactrla.auditor.game import Verdict
from exactrla.auditor.machine import Auditor, Limits
from exactrla.auditor.manifest import Sizing
from exactrla.auditor.sampling import Sampling, standard_test
from exactrla.design.parameters import Design
from exactrla.election.ballots import Election
from exactrla.exact.coercion import require_kind
from exactrla.exact.contracts import no_floats, right_kinds
from exactrla.exact.errors import KindError
from exactrla.planning.joint_design import AnyDesign, JointPlanDesign
from exactrla.sequential.interface import SequentialTest

SHORT = Limits(draws=24, repeats=0)

T = TypeVar("T")


class Explorer:
    """Exact risks under one design. It remembers each stage's chance by what the stage can observe.

    The duplicate test and the test of the votes share their draws and are explored together. The manifest
    test has draws of its own, so its chance multiplies. `lumped` is that of `moves.DrawMoves`.
    """

    def __init__(
        self,
        design: Design,
        limits: Limits,
        *,
        kind: type[Auditor] = Auditor,
        test: Callable[[Design], SequentialTest] = standard_test,
        lumped: bool = False,
    ) -> None:
        self._design, self._limits, self._kind, self._test, self._lumped = design, limits, kind, test, lumped
        self._known: dict[Hashable, Any] = {}
        self._too_dear: dict[Hashable, int] = {}
        self.meter = Meter()

    @property
    def views(self) -> int:
        """For how many different views of a stage the chance has been worked out."""
        return sum(isinstance(each, Fraction) for each in self._known.values())

    def risk(self, scenario: Scenario, coarse: Sequence[int] | None = None) -> Fraction:
        """The chance that the audit of this election ends Consistent."""
        sizing, sample = self._stages(scenario, coarse)
        if isinstance(sample, bool):
            return Fraction(sample)
        chance = self._manifest_chance(scenario, sizing, MOST_STEPS)
        return chance and chance * self._sample_chance(scenario, sample, MOST_STEPS)

    def risk_above(self, scenario: Scenario, floor: Fraction, most_steps: int) -> tuple[Fraction, bool]:
        """The risk and True; or an upper bound and False, if that is at most `floor` or the risk is too dear.

        A bound is the exact risk with a stage left out.
        """
        sizing, sample = self._stages(scenario, None)
        if isinstance(sample, bool):
            return Fraction(sample), True
        bound = Fraction(1)
        try:
            bound = manifest = self._manifest_chance(scenario, sizing, most_steps)
            bound = bound and manifest * self._sample_chance(
                scenario, sample._replace(duplicates=None), most_steps
            )
            if sample.duplicates is None or not bound:
                return bound, True
            if bound > floor:
                return manifest * self._sample_chance(scenario, sample, most_steps), True
        except TooManyStates:
            pass
        return bound, False

    def _stages(
        self, scenario: Scenario, coarse: Sequence[int] | None
    ) -> tuple[Sizing | None, Sampling | bool]:
        """The start of the manifest test and that of the sample; or the verdict, if no draw comes first."""
        options: dict[str, Any] = {"limits": self._limits, "test": self._test, "kind": self._kind}
        state, sizing = scenario.auditor(self._design, coarse=coarse, **options).start, None
        if isinstance(state, Sizing):
            sizing, state = state, state.rules.passed
        state = Player(scenario).up_to_sample(state)
        return sizing, state.consistent if isinstance(state, Verdict) else state

    def _once(self, key: Hashable, most_steps: int, explore: Callable[[], T]) -> T:
        known: T | None = self._known.get(key)
        if known is None:
            if self._too_dear.get(key, 0) >= most_steps:
                raise TooManyStates
            self._too_dear[key], self.meter.last = most_steps, self.meter.steps + most_steps
            known = self._known[key] = explore()
            del self._too_dear[key]
        return known

    def _manifest_chance(self, scenario: Scenario, start: Sizing | None, most_steps: int) -> Fraction:
        if start is None:
            return Fraction(1)
        moves = BatchMoves(scenario)
        return self._once(moves.view, most_steps, lambda: passing_chance(start, moves, None, self.meter))

    def _sample_chance(self, scenario: Scenario, start: Sampling, most_steps: int) -> Fraction:
        # The standard tests are monotone in each score, and another test need not be.
        monotone = self._test is standard_test
        moves = sample_moves(scenario, start, lowest_is_best=monotone, lumped=self._lumped)
        counted = sum(scenario.true_sizes) if self._design.full_count else None

        def explore() -> Fraction:
            if not monotone:
                return passing_chance(start, moves, None, self.meter)
            scores = sorted(moves.law)
            hopeless = hopeless_states(start, scores)
            if start.duplicates is not None or len(start.tests) > 1:
                return passing_chance(start, moves, hopeless, self.meter)
            answers = [moves.answers[each] for each in scores]
            paths = self._once(
                (counted, *scores), most_steps, lambda: PassingPaths(start, answers, hopeless, self.meter)
            )
            self.meter.last = self.meter.steps + most_steps
            return paths.chance([moves.law[each] for each in scores])

        return self._once((counted, type(moves).__name__, moves.view), most_steps, explore)


def explorer_for(
    design: AnyDesign, limits: Limits, weakening: str | None, *, lumped: bool = False
) -> Explorer | JointExplorer:
    """The explorer of this design's auditor, or of a weakened one."""
    if isinstance(design, JointPlanDesign):
        return JointExplorer(design, limits.draws, joint_kind(weakening))
    return Explorer(design, limits, kind=auditor_kind(weakening), lumped=lumped)


@right_kinds
@no_floats
def exact_risk(
    design: AnyDesign,
    election: Election | Scenario,
    coarse: Sequence[int] | None = None,
    *,
    limits: Limits = SHORT,
    test: Callable[[Design], SequentialTest] = standard_test,
) -> Fraction:
    """The chance that the shipped auditor says Consistent, for a small election.

    `coarse` defaults to the counts that suit the adversary best among those that the game allows. In a
    comparison audit the adversary also picks, as suits it best, among the ballots that bear a drawn row's
    identifier. The cost grows quickly with `limits`: allowing more draws can only raise the chance, and
    replacing more repeats can only lower it. A joint design uses only `limits.draws`, as its most votes.
    """
    require_kind(election, (Election, Scenario), "exact_risk: election")
    if not callable(test):
        raise KindError("test must be a function that makes a sequential test from a design")
    scenario = election if isinstance(election, Scenario) else Scenario.of(election)
    if isinstance(design, JointPlanDesign):
        return explorer_for(design, limits, None).risk(scenario, coarse)
    return Explorer(design, limits, test=test).risk(scenario, coarse)
