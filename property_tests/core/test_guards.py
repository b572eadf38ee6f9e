"""The decorators that guard a public function's arguments, on functions that are made here."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest

from exactrla.auditor import game
from exactrla.election.ballots import BallotFamily, Cvr, Election
from exactrla.exact.contracts import no_floats, right_kinds, takes_paths
from exactrla.exact.enclosure import Enclosure
from exactrla.exact.errors import InexactError, InputError, KindError
from exactrla.exact.numbers import exact, is_builtin
from exactrla.exact.progress import task, tracked, under_way
from exactrla.formats.sources import FilePath


@dataclass
class Record:
    pass


@takes_paths
def opened(path: FilePath, one: FilePath | Record | None = None, many: FilePath | Sequence[FilePath] = ()):
    return Path(path).read_text()


@no_floats
def numbers(
    whole: tuple[int, ...] = (),
    either: F | int = 0,
    shown: float | None = None,
    pair: tuple[int, str] = (),
    *more,
    other=0,
):
    return whole, either, shown, pair


def test_a_path_is_text_or_a_path():
    text = opened(__file__)
    assert opened(Path(__file__), Record(), [Path("a"), "b"]) == opened(__file__, None, "a") == text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((None,), "path must be a path, not NoneType"),
        ((b"a",), "path must be a path, not bytes"),
        ((["a"],), "path must be a path, not list"),
        (("a", 1), "one must be a path or a Record, not int"),
        (("a", None, ["b", 1]), "many must be a path or a list of paths, not int"),
        (("a\0",), "a character that no path can have"),
        (("\ud800",), "a character that no path can have"),
    ],
)
def test_anything_else_is_no_path(arguments, message):
    with pytest.raises(InputError, match=message):
        opened(*arguments)


def test_a_fault_of_a_file_is_bad_input_and_still_an_os_error(tmp_path):
    with pytest.raises(InputError, match="absent: No such file") as refusal:
        opened(tmp_path / "absent")
    assert isinstance(refusal.value, OSError)

    @takes_paths
    def broken():
        raise BrokenPipeError

    with pytest.raises(BrokenPipeError):
        broken()


def test_records_and_text_are_told_from_other_things():
    @right_kinds
    def given(record: Record | None = None, text: str = ""):
        return record, text

    assert given(Record(), "a") == (Record(), "a")
    for call in (
        lambda: given("a"),
        lambda: given(text=1),
        lambda: Cvr(iter(())),
        lambda: Cvr(("a",)),
        lambda: Election(BallotFamily(()), None),
    ):
        with pytest.raises(KindError):
            call()


def test_numbers_arrive_as_they_are_annotated():
    assert numbers(["1,200", np.int8(3)], "1/2", 0.5, (1, "a")) == ((1200, 3), F(1, 2), 0.5, (1, "a"))
    for call in (lambda: numbers(other=0.5), lambda: numbers((), 0, None, (), 1, 0.5)):
        with pytest.raises(InexactError):
            call()
    with pytest.raises(InexactError):
        exact(float("nan"), "x")


def test_a_decimal_may_have_ten_thousand_digits():
    assert exact(Decimal("1e10000"), "x") == 10**10_000
    with pytest.raises(InputError, match="more than 10,000 digits"):
        exact(Decimal("1e-10001"), "x")


def test_another_librarys_integer_is_replaced_wherever_it_hides():
    assert not is_builtin(F(np.int64(1), 2))
    for reading in (game.Reading(np.int64(1), 0, "a", (1,)), game.Reading(1, 0, "a", [np.int64(1)])):
        seen = game.exactly(reading)
        assert (type(seen.batch), type(seen.leads), type(seen.leads[0])) == (int, tuple, int)
    assert game.exact_leads([1]) == (1,)


def test_an_enclosure_of_a_truth_value_and_its_display():
    assert Enclosure.of(True) == Enclosure.of(1)
    assert float(Enclosure(F(1), F(2))) == 1.5 and 1.25 in Enclosure(F(1), F(2))


def test_tasks_count_their_items_and_then_close():
    assert [str(under_way[-1]) for _ in tracked("ab", "reading")] == ["reading: 0 of 2", "reading: 1 of 2"]
    assert [str(under_way[-1]) for _ in tracked(iter("ab"), "reading")] == ["reading", "reading: 1"]
    assert [str(under_way[-1]) for _ in tracked("a", "reading", 5)] == ["reading: 0 of 5"]
    with task("same") as outer:
        with task("same"):
            pass
        assert under_way[-1] is outer
    assert not under_way
