"""What a card says in one contest of a NIST SP 1500-103 report.

The format says several things of each mark: whether the scanner saw it (`HasIndication`), whether it counts
(`IsAllocable`), and how that came about (`Status`). Where these leave a mark open, or contradict each other,
the card is undecided.
"""

from collections.abc import Mapping
from enum import Enum, auto

from exactrla.exact.numbers import quoted
from exactrla.formats.cvr.contests import (
    WRITE_IN,
    Marks,
    Status,
    is_write_in,
    marks_for,
    names_nobody,
    undecided,
)
from exactrla.formats.cvr.nist_documents import Node

_ANSWERS = ("yes", "no", "unknown")


class _Fate(Enum):
    UNMARKED = auto()
    COUNTS = auto()
    SET_ASIDE = auto()
    OPEN = auto()


def statuses(*nodes: Node) -> set[str]:
    return {word.lower() for node in nodes for word in node.texts("Status")}


def _fate(position: Node, selection: Node) -> _Fate:
    seen, allocable = (position.word(name, *_ANSWERS) for name in ("HasIndication", "IsAllocable"))
    status = statuses(position, selection)
    if "needs-adjudication" in status:
        return _Fate.OPEN
    if allocable == "yes":
        return _Fate.OPEN if "invalidated-rules" in status else _Fate.COUNTS
    credited = "adjudicated" in status and selection.number("TotalNumberVotes")
    if seen == "no" and "generated-rules" not in status and not credited:
        return _Fate.OPEN if allocable == "unknown" and position.nodes("CVRWriteIn") else _Fate.UNMARKED
    if allocable == "no" or "invalidated-rules" in status:
        return _Fate.SET_ASIDE
    return _Fate.OPEN if allocable == "unknown" or (seen == "unknown" and not credited) else _Fate.COUNTS


def _first_fate(position: Node, _: Node) -> _Fate:
    """The first edition's rule."""
    seen, allocable = (position.word(name, *_ANSWERS) for name in ("HasIndication", "IsAllocable"))
    if seen == "no" and "generated-rules" not in position.texts("Status"):
        return _Fate.UNMARKED
    return _Fate.COUNTS if allocable == "yes" or (not allocable and seen != "unknown") else _Fate.SET_ASIDE


def _votes(selection: Node, first_edition: bool) -> tuple[int, set[_Fate]]:
    """The votes that a selection gets, and the fates of its marks."""
    positions, total = selection.nodes("SelectionPosition"), selection.number("TotalNumberVotes")
    fates = [(_first_fate if first_edition else _fate)(position, selection) for position in positions]
    counting = [position for position, fate in zip(positions, fates, strict=True) if fate is _Fate.COUNTS]
    votes = sum(1 if (n := position.number("NumberVotes")) is None else n for position in counting)
    if first_edition or total is None:
        return votes if total is None else total, set(fates)
    if not positions:  # the total stands for one mark
        fate = _fate(Node({}, selection.place), selection)
        return total * (fate is _Fate.COUNTS), {fate} if total else set()
    if total and not votes:
        return 0, {*fates, _Fate.OPEN}
    if votes and not total:
        allocated = any(position.word("IsAllocable", *_ANSWERS) for position in counting)
        return 0, {*fates, _Fate.OPEN if allocated else _Fate.SET_ASIDE}
    return total, set(fates)


def contest_marks(
    contest: Node, vote_for: int | None, names: Mapping[str, str], first_edition: bool
) -> Marks:
    """`names` has the name of each of the contest's selections."""
    chosen: list[str] = []
    set_aside, is_open, adjudicated = 0, False, False
    for selection in contest.nodes("CVRContestSelection"):
        positions, key = selection.nodes("SelectionPosition"), selection.text("ContestSelectionId")
        votes, fates = _votes(selection, first_edition)
        written = any(position.nodes("CVRWriteIn") for position in positions)
        name = names.get(key, key or WRITE_IN)
        pooled = (is_write_in(name) or names_nobody(name)) and not first_edition
        if any(node.text("Rank") for node in (selection, *positions)) or (
            votes > 1 and not (written or pooled)
        ):
            return Marks(Status.RANKED)
        if votes and not (key or written):
            raise selection.wrong("ContestSelectionId", "is missing from a vote")
        if votes and names and key not in names and not (written or pooled or first_edition):
            raise selection.wrong("ContestSelectionId", f"is {quoted(key)}, which its contest does not list")
        chosen += [name] * min(votes, 1000 if pooled else 1)
        set_aside += _Fate.SET_ASIDE in fates
        is_open |= _Fate.OPEN in fates
        adjudicated |= bool(votes) and not first_edition and "adjudicated" in statuses(selection, *positions)
    status = statuses(contest)
    overvoted = "overvoted" in status or contest.number("Overvotes")
    if adjudicated:  # a person's decision stands above the scanner's
        marks = marks_for(chosen, vote_for, first_edition)
    elif overvoted:
        marks = Marks(Status.OVERVOTE)
    elif "invalidated-rules" in status or (set_aside and not chosen):
        marks = Marks(Status.OVERVOTE if vote_for and set_aside > vote_for else Status.INVALID)
    else:
        marks = marks_for(chosen, vote_for, first_edition)
    return undecided(marks) if is_open or (not first_edition and "needs-adjudication" in status) else marks
