"""The joint auditor: a pure state machine. `JointAuditor.v` is the same auditor in Coq, where it is proved.

Three kinds of probe feed one sum of evidence for each winner–loser pair. A vote reads one ballot, a count
counts one batch, and a group looks for a duplicate among a few ballots of one batch. Each adds the logarithm
of 1 − bet·score, and a vote also adds its exposure times the margin. Counts and groups are kept ahead of the
votes, so that a vote stolen in any way costs the evidence at least as much as the margin gives it.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import accumulate
from math import floor
from typing import NamedTuple

from exactrla.auditor import game
from exactrla.auditor.game import (
    CountBatch,
    DrawAnother,
    DrawBallot,
    DrawBatch,
    DrawRow,
    Lookup,
    NoBallot,
    Observation,
    Progress,
    Reading,
    Request,
    Retrieval,
    State,
    Verdict,
)
from exactrla.auditor.ledger import EMPTY, Ledger
from exactrla.auditor.turns import StateMachine
from exactrla.election.scores import MISSING_LEAD, UNMATCHED_LEAD, discrepancy
from exactrla.exact.contracts import no_floats, right_kinds
from exactrla.exact.errors import InputError
from exactrla.exact.numbers import counts
from exactrla.exact.ops import RATIONAL
from exactrla.joint import batches, formulas
from exactrla.joint.batches import Bounds
from exactrla.joint.design import JointDesign, require_sound
from exactrla.joint.evidence import UNIT, log_below, measured_risk, target

Score = Fraction | int


class JointAuditor(StateMachine):
    """The joint audit of one tabulation. It is used as `auditor.machine.Auditor` is.

    `sizes` has each batch's tabulated ballots, `bounds` its trusted count, and `leads` each pair's tabulated
    lead. `cvr` looks up a row; polling needs none. The caller vouches that these describe one table, and that
    `cvr` finds no row for an imprint that is repeated in its batch, as `batches.lookup` does.

    The order of the probes never depends on an answer. Each block has its counts (stage "manifest"), and
    then its groups and votes (stage "sample"). Each stage numbers its draws from 0, through all the blocks.
    """

    @right_kinds
    @no_floats
    def __init__(
        self,
        design: JointDesign,
        *,
        sizes: Sequence[int],
        leads: Sequence[int],
        bounds: Sequence[tuple[int, int]],
        cvr: Lookup | None = None,
    ) -> None:
        self.design, self.sizes, self.leads, self.cvr = design, tuple(sizes), tuple(leads), cvr
        self.bounds = tuple(map(_exact_bounds, bounds))
        self._check_inputs()
        self.weights, self.rooms = self._each_batch(self._weight), self._each_batch(self._room)
        self.group_sizes = self._each_batch(lambda _, bounds: self._group_size(bounds.hi))
        charged = sum(self._each_batch(self._charge)) + (0 if design.count_bet else sum(self.rooms))
        self.margins = tuple((0 if design.method == "polling" else lead) - charged for lead in self.leads)
        self.target = target(design.risk_limit)
        self._ends = tuple(accumulate(design.blocks))

        total = sum(self.weights) or 1  # with no weight, `start` is a verdict
        exposure = formulas.exposure(design.vote_bet, total)
        self.gains = tuple(floor(UNIT * exposure * margin) for margin in self.margins)
        self._counts_per_vote = design.count_bet and exposure * sum(self.rooms) / design.count_bet
        self._groups_per_vote = design.group_bet and exposure * 2 * total / design.group_bet

    def _check_inputs(self) -> None:
        require_sound(self.design)
        if len(self.bounds) != len(self.sizes):
            raise InputError(f"the plan needs a trusted count for each of the {len(self.sizes):,} batches")
        if min(self.sizes, default=0) < 0:
            raise InputError("batch sizes must be whole numbers, at least 0")
        total = sum(self.sizes)
        if not self.leads or not all(abs(lead) <= total for lead in self.leads):
            raise InputError("each winner-loser pair needs a lead, in whole votes, of at most the ballots")
        if self.cvr is None and self.design.method != "polling":
            raise InputError(f"the {self.design.method} method needs a CVR")

    def _each_batch(self, function: Callable[[int, Bounds], int]) -> tuple[int, ...]:
        return tuple(map(lru_cache(maxsize=None)(function), self.sizes, self.bounds))

    def _weight(self, rows: int, bounds: Bounds) -> int:
        return batches.weight(self.design.method, rows, bounds)

    def _room(self, rows: int, bounds: Bounds) -> int:
        return batches.room(self.design.method, rows, bounds)

    def _charge(self, rows: int, bounds: Bounds) -> int:
        return batches.charge(self.design.method, rows, bounds)

    def _group_size(self, hi: int) -> int:
        return batches.group_size(hi)

    # The schedule

    def block_end(self, votes: int) -> int:
        """The votes read by the end of the block that holds the next one; after the last, the limit."""
        return self._ends[min(bisect_right(self._ends, votes), len(self._ends) - 1)]

    def counts_due(self, votes: int) -> int:
        """The fewest counts whose exposure covers that of this many votes."""
        return _times_up(votes, self._counts_per_vote)

    def groups_due(self, votes: int) -> int:
        """The fewest groups whose exposure covers that of this many votes."""
        return _times_up(votes, self._groups_per_vote)

    def is_group(self, draw: int) -> bool:
        """Whether this draw of the sample stage starts a group. Otherwise it is a vote."""
        votes = bisect_right(range(1, draw + 1), draw, key=lambda votes: votes + self.groups_due(votes))
        return draw - votes < self.groups_due(votes + 1)

    # The scores

    def scores(self, drawn: Reading | NoBallot | Retrieval) -> tuple[Score, ...]:
        """What a vote shows against each pair."""
        drawn, pairs = game.exactly(drawn), len(self.leads)
        if isinstance(drawn, NoBallot):
            return (0,) * pairs
        is_missing = isinstance(drawn, Retrieval) and drawn.leads is None
        actual = (MISSING_LEAD,) * pairs if is_missing else game.checked_leads(drawn.leads, pairs)
        if self.design.method == "polling":
            return tuple(-lead for lead in actual)
        row = self.cvr(drawn.batch, drawn.identifier) if self.cvr and drawn.identifier else None
        if row is None and isinstance(drawn, Retrieval):
            actual = (MISSING_LEAD,) * pairs
        reported = (
            (UNMATCHED_LEAD,) * pairs if row is None else game.checked_leads(game.exact_leads(row), pairs)
        )
        return tuple(self._weighted(score, drawn.batch) for score in map(discrepancy, reported, actual))

    def _weighted(self, score: int, batch: int) -> Score:
        if score >= 0 or self.design.method == "comparison":
            return score
        return Fraction(formulas.weighted_score(Fraction(score), *self.bounds[batch], RATIONAL))

    def count_score(self, batch: int, ballots: int) -> Fraction:
        """What a count shows against every pair: the share of the batch's room that it uses."""
        error = batches.size_error(self.design.method, self.sizes[batch], self.bounds[batch], ballots)
        return Fraction(error, self.rooms[batch])

    # The machine

    @cached_property
    def start(self) -> State:
        """The state before any observation. It is a `Verdict` if the files alone decide."""
        if min(self.leads) <= 0:
            return Verdict("margin", "the tabulation does not put every reported winner ahead")
        if not any(self.weights) or (self.design.method != "polling" and min(self.margins) <= 0):
            return Verdict("margin", "what the trusted counts leave in doubt uses up the margin")
        return Probing(self, 0, 0, 0, (0,) * len(self.leads))

    def risks(self, state: State) -> tuple[Fraction, ...]:
        """Each pair's measured risk, valid whenever it is read. It is 1 once the trusted count is refuted."""
        if isinstance(state, Verdict) and state.failed != "trusted-count":
            state = state.last or state
        evidence = state.evidence if isinstance(state, Probing) else (0,) * len(self.leads)
        return tuple(map(measured_risk, evidence))


def _exact_bounds(given: tuple[int, int]) -> Bounds:
    ends = counts(given, "a batch's bound")
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError("a batch's bounds must be two whole numbers, with 0 <= lo <= hi")
    return Bounds(*ends)


def _times_up(times: int, rate: Fraction) -> int:
    return -(-times * rate.numerator // rate.denominator)


def _log_factor(bet: Fraction, score: Score) -> int:
    return log_below(formulas.factor(bet, score)) if score else 0


class Group(NamedTuple):
    """The ballots of a group that is still open. No two of them share an imprint."""

    batch: int
    handles: frozenset[object] = frozenset()
    imprints: frozenset[str] = frozenset()


class Probing(NamedTuple):
    """A state of a joint audit: the probes finished, and each pair's evidence, which stays once it passes."""

    auditor: JointAuditor
    counts: int
    groups: int
    votes: int
    evidence: tuple[int, ...]
    counted: Ledger = EMPTY
    uncounted: int | None = None
    """The batch that has been drawn for counting, if its count is awaited."""
    group: Group | None = None

    def _is_counting(self) -> bool:
        return self.counts < self.auditor.counts_due(self.auditor.block_end(self.votes))

    def _is_grouping(self) -> bool:
        return self.groups < self.auditor.groups_due(self.votes + 1)

    def request(self) -> Request:
        auditor, draw = self.auditor, self.groups + self.votes
        if self.uncounted is not None:
            return CountBatch(self.uncounted)
        if self.group is not None:
            return DrawAnother(draw, self.group.batch, len(self.group.handles))
        if self._is_counting():
            return DrawBatch(self.counts, auditor.rooms)
        if self._is_grouping():
            return DrawBallot(draw, auditor.weights, False, True, auditor.group_sizes)
        if auditor.design.method == "comparison":
            return DrawRow(draw)
        return DrawBallot(draw, auditor.weights, True, False, ())

    def step(self, observation: Observation, /) -> State:
        auditor = self.auditor
        if self.uncounted is not None:
            return self._after_count(self.uncounted, game.ballot_count(observation))
        if self._is_counting():
            batch = game.drawable(game.expected(observation, int), auditor.rooms)
            known = self.counted.get(batch)
            return self._replace(uncounted=batch) if known is None else self._scored_count(batch, known)
        if auditor.design.method == "comparison":
            return self._after_vote(game.expected(observation, Retrieval))
        drawn = observation if type(observation) is NoBallot else game.expected(observation, Reading)
        if self._is_grouping():
            return self._after_group_ballot(self.group or Group(drawn.batch), drawn)
        return self._after_vote(drawn)

    def _adding(self, amounts: Sequence[int]) -> "Probing":
        goal, pairs = self.auditor.target, zip(self.evidence, amounts, strict=True)
        return self._replace(evidence=tuple(held if held >= goal else held + more for held, more in pairs))

    def _betting(self, bet: Fraction, score: Score) -> "Probing":
        return self._adding([_log_factor(bet, score)] * len(self.evidence)) if score else self

    def _refutation(self, batch: int, ballots: int) -> Verdict | None:
        lo, hi = self.auditor.bounds[batch]
        if lo <= ballots <= hi:
            return None
        reason = f"a batch has {ballots:,} ballots, which refutes its trusted count of {lo:,} to {hi:,}"
        return Verdict("trusted-count", reason, batch, last=self)

    def _after_count(self, batch: int, ballots: int) -> State:
        noted = self._replace(counted=self.counted.adding(batch, ballots), uncounted=None)
        return noted._refutation(batch, ballots) or noted._scored_count(batch, ballots)

    def _scored_count(self, batch: int, ballots: int) -> State:
        bet, score = self.auditor.design.count_bet, self.auditor.count_score(batch, ballots)
        return self._betting(bet, score)._replace(counts=self.counts + 1)

    def _after_group_ballot(self, group: Group, drawn: Reading | NoBallot) -> State:
        batch, handles, imprints = group
        if game.drawable(drawn.batch, self.auditor.weights) != batch:
            raise InputError(f"the group is drawn from batch number {batch}, not {drawn.batch!r}")
        if isinstance(drawn, NoBallot):
            return self._refutation(batch, len(handles)) or self._scored_group(0)
        if drawn.handle is None or drawn.handle in handles:
            raise InputError("the ballots of a group must be different sheets, each with its handle")
        if drawn.identifier in imprints:
            return self._scored_group(1)
        if len(handles) + 1 >= self.auditor.group_sizes[batch]:
            return self._scored_group(0)
        imprints |= {drawn.identifier} if drawn.identifier else set()
        return self._replace(group=Group(batch, handles | {drawn.handle}, imprints))

    def _scored_group(self, score: int) -> State:
        return self._betting(self.auditor.design.group_bet, score)._replace(
            groups=self.groups + 1, group=None
        )

    def _after_vote(self, drawn: Reading | NoBallot | Retrieval) -> State:
        auditor, votes = self.auditor, self.votes + 1
        game.drawable(drawn.batch, auditor.weights)
        if isinstance(drawn, NoBallot) and (refuted := self._refutation(drawn.batch, 0)):
            return refuted
        bet, pairs = auditor.design.vote_bet, zip(auditor.gains, auditor.scores(drawn), strict=True)
        after = self._adding([gain + _log_factor(bet, score) for gain, score in pairs])._replace(votes=votes)
        if min(after.evidence) >= auditor.target:
            return Verdict(None, "the evidence confirms every pair", last=after)
        if votes >= auditor.block_end(votes):
            return Verdict("draw-limit", f"{votes:,} votes did not confirm the outcome", last=after)
        return after

    def progress(self) -> Progress:
        auditor = self.auditor
        end, limit = auditor.block_end(self.votes), sum(auditor.design.blocks)
        if self._is_counting():
            due, most = auditor.counts_due(end), auditor.counts_due(limit)
            stage = Progress("manifest", self.counts, due - self.counts, most)
        else:
            done, due = self.groups + self.votes, end + auditor.groups_due(end)
            stage = Progress("sample", done, due - done, limit + auditor.groups_due(limit))
        tests = tuple(None if held >= auditor.target else held for held in self.evidence)
        return replace(stage, risk=measured_risk(min(self.evidence)), tests=tests)
