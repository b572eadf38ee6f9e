"""Who the CVR says won, and whether that can be audited."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from exactrla.conduct.record.outcome import UNLISTED, Choice, Outcome, Race
from exactrla.exact.errors import InputError
from exactrla.exact.numbers import count, quoted
from exactrla.formats.cvr.contests import WRITE_IN, Tally, find_contest, folded, names_nobody
from exactrla.formats.tables import listed


def _by_contest(values: Sequence[str], tallies: Sequence[Tally], option: str) -> list[list[str]]:
    """Sort the values of an option, each `VALUE` or `CONTEST=VALUE`, by contest."""
    contests = [tally.contest for tally in tallies]
    given: list[list[str]] = [[] for _ in tallies]
    for value in values:
        owners = [i for i, contest in enumerate(contests) if folded(value) in map(folded, contest.choices)]
        name, _, rest = value.rpartition("=")
        if name and not owners:
            given[find_contest(contests, name, f"{option}: the audit")].append(rest.strip())
        elif len(tallies) == 1 or (len(owners) == 1 and not value.isdigit()):
            given[owners[0] if owners else 0].append(value)
        else:
            example = f"{contests[0].name}={value}"
            raise InputError(f"{option}: say which contest {quoted(value)} is for, as in {example!r}")
    return given


def _race(tally: Tally, seats_given: list[str], reported: list[str], guesses_seats: bool) -> Race:
    contest = tally.contest
    if len(seats_given) > 1:
        raise InputError(f"--winners is given twice for {quoted(contest.name)}")
    seats = count(seats_given[0], "--winners", least=1, most=1000) if seats_given else None
    named = len(set(map(folded, reported)))
    seats = seats or contest.seats or contest.vote_for or (named if guesses_seats else None)
    if not seats and any(len(marks.choices) > 1 for marks in tally.marks):
        raise InputError(
            f"some cards mark several choices in {quoted(contest.name)}, and the CVR does not say how many "
            "win; give the number with --winners (a card with more marks is then an overvote)"
        )
    if not seats and named > 1:
        raise InputError(
            f"{named} reported winners are given for {quoted(contest.name)}, and the CVR does not say how "
            f"many win; if {named} do, say so with --winners {named}"
        )
    return Race(contest.name, seats or 1, contest.vote_for or seats or 1, tally.unknown)


def _ranking(position: int, tally: Tally, race: Race) -> list[Choice]:
    votes = Counter(dict.fromkeys(tally.contest.choices, 0))
    for marks, cards in zip(tally.marks, tally.cards, strict=True):
        if len(marks.choices) <= race.vote_for:
            votes.update(dict.fromkeys(marks.choices, cards))
    ranking = [Choice(position, name, votes[name]) for name in sorted(votes, key=lambda n: (-votes[n], n))]
    if len(ranking) < race.seats:
        raise InputError(
            f"{quoted(race.name)} has {race.seats} to elect but {len(ranking)} choices in the CVR, "
            "so it has no outcome to audit; check --contest and --winners"
        )
    return ranking if len(ranking) > race.seats else [*ranking, Choice(position, UNLISTED, 0)]


def _refuse_unclear(race: Race, ranking: list[Choice], reported: list[str]) -> None:
    weakest, runner_up = ranking[race.seats - 1 : race.seats + 1]
    winners = [choice.name for choice in ranking[: race.seats]]
    contest, pair = quoted(race.name), f"{quoted(weakest.name)} and {quoted(runner_up.name)}"
    lead = weakest.votes - runner_up.votes
    if race.redacted and lead <= race.redacted:
        raise InputError(
            f"in {contest}, {race.redacted:,} cards are redacted or undecided and only {lead:,} votes "
            f"separate {pair}, so the CVR does not show who won; use the unredacted, adjudicated export"
        )
    if lead == 0:
        raise InputError(
            f"{contest} is a tie between {pair} at {weakest.votes:,} votes, which no sample can confirm; "
            "count the contest by hand"
        )
    if reported and set(map(folded, reported)) != set(map(folded, winners)):
        raise InputError(
            f"in {contest} the CVR elects {listed([*map(quoted, winners)])}, but the reported winners are "
            f"{listed([*map(quoted, reported)])}; this CVR does not support the reported outcome"
        )


def _refuse_write_ins(race: Race, winners: list[Choice], any_spelling: bool) -> None:
    if any(names_nobody(each.name) if any_spelling else each.name == WRITE_IN for each in winners):
        raise InputError(
            f"in {quoted(race.name)} the write-ins together win a seat, and they may be for different "
            "people; export the CVR with the write-ins resolved"
        )


def overvote_warnings(tallies: Sequence[Tally], outcome: Outcome) -> Iterator[str]:
    """Say so wherever --winners overrules the CVR's seats, or makes overvotes of cards."""
    for tally, race in zip(tallies, outcome.races, strict=True):
        if (stated := tally.contest.seats or tally.contest.vote_for) not in (None, race.seats):
            yield f"the CVR has {stated} to elect in {quoted(race.name)}, not {race.seats}; check --winners"
        marked = zip(tally.marks, tally.cards, strict=True)
        if spoiled := sum(cards for marks, cards in marked if len(marks.choices) > race.vote_for):
            yield (
                f"{spoiled:,} of {sum(tally.cards):,} cards mark more than {race.vote_for} in "
                f"{quoted(race.name)}, and count as overvotes; check --winners"
            )


def outcome_of(
    tallies: Sequence[Tally],
    winners: Sequence[str],
    reported: Sequence[str],
    guesses_seats: bool,
    compare: Callable[[list[Tally]], None] | None,
) -> Outcome:
    """The outcome in the CVR. `winners` has the numbers of seats, and `reported` the official winners.

    `guesses_seats` is for replaying format 1, which took the seats from the number of reported winners.
    `compare` may refuse the tallies, once it is known how many votes a card may have.
    """
    headings = [tally.contest.heading for tally in tallies]
    if repeated := [heading for heading, times in Counter(headings).items() if times > 1]:
        raise InputError(f"--contest: {quoted(repeated[0])} is given twice")
    seats = _by_contest(winners, tallies, "--winners")
    official = _by_contest(reported, tallies, "--reported-winner")
    races = [_race(tally, seats[at], official[at], guesses_seats) for at, tally in enumerate(tallies)]
    if compare:
        compare([tally.allowing(race.vote_for) for tally, race in zip(tallies, races, strict=True)])
    choices = []
    for position, (tally, race) in enumerate(zip(tallies, races, strict=True)):
        ranking = _ranking(position, tally, race)
        _refuse_unclear(race, ranking, official[position])
        _refuse_write_ins(race, ranking[: race.seats], any_spelling=not guesses_seats)
        choices += ranking
    return Outcome(tuple(races), tuple(choices))
