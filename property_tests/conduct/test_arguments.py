"""The public functions refuse an argument of the wrong kind with an `InputError` that names it."""

import re
from fractions import Fraction
from pathlib import Path

import pytest

from conduct.office import SEED, cards, even
from exactrla import InputError
from exactrla.conduct.audit import audit_status, check_sheet, next_worksheet, record_sheet
from exactrla.conduct.filling import fill_worksheet
from exactrla.conduct.replay import replay_audit
from exactrla.conduct.reporting import audit_report
from exactrla.conduct.simulation import simulate_election
from exactrla.conduct.start import start_audit

SHEET = "directory sheet", "second", "correction"
PARAMETERS = {
    start_audit: ("directory cvr coarse", "certificate ballots_file results", "seed cvr_sheet"),
    next_worksheet: ("directory", "out html", ""),
    check_sheet: SHEET,
    record_sheet: SHEET,
    audit_status: ("directory", "", ""),
    replay_audit: ("directory", "", "head"),
    audit_report: ("directory", "html out", ""),
    simulate_election: ("directory", "manifest", "attack"),
    fill_worksheet: ("election sheet", "out", ""),
}
"""The paths that are required, the other paths, and the texts."""
OTHERS = {start_audit: {"contests": ["Measure"], "seed": SEED}, simulate_election: {"margin": "9%"}}


@pytest.mark.parametrize("function", PARAMETERS)
def test_a_path_or_a_text_of_the_wrong_kind(tmp_path, function):
    required, optional, texts = map(str.split, PARAMETERS[function])
    good = {name: tmp_path / name for name in required} | OTHERS.get(function, {})
    for name in (*required, *optional, *texts):
        impossible = [Path("a")] if name in texts else ["a\0b", "\ud800"]
        for bad in (3, 1.5, True, b"a", [3], {"a": "b"}, *impossible, *[None, ["a"]] * (name in required)):
            with pytest.raises(InputError, match=rf"^{function.__name__}: {name}\b"):
                function(**good | {name: bad})
    assert not list(tmp_path.iterdir())


@pytest.fixture
def start(office):
    files = {"cvr": office.write(cards(even(2, 8))).cvr, "coarse": office.coarse}
    good = {"directory": office.audit, **files, "contests": ["Measure"], "seed": SEED, "hand_tally": True}
    return lambda **changes: start_audit(**good | changes)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"contests": None}, "at least one contest"),
        ({"contests": 1.5}, "no contest '1.5'"),
        ({"winners": b"\1"}, "--winners"),
        ({"reported_winners": "No"}, "does not support"),
        ({"manifest_options": "sheet"}, "manifest_options must be"),
        ({"manifest_options": {"count": "ballots"}}, "unknown manifest option 'count'"),
        ({"manifest_options": {"count_column": Path("ballots")}}, "count_column must be"),
        ({"manifest_options": {"batch_columns": [None]}}, "batch_columns must be"),
    ],
)
def test_a_bad_list_or_option(office, start, changes, cause):
    with pytest.raises(InputError, match=cause):
        start(**changes)
    assert not office.audit.exists()


def test_a_lone_value_is_a_list_of_one(start):
    options = {"batch_columns": "batch"}
    status = start(contests="Measure", winners=1, reported_winners=None, manifest_options=options)
    assert status.document["contests"][0]["winners"] == ["Yes"]


def test_a_margin_that_the_cvr_overrules_gets_a_warning(start):
    status = start(margin="90%")
    assert Fraction(status.document["margin"]) == Fraction(12 - 4, 16)
    assert "the option margin is not used, as the CVR decides the margin" in status.warnings


def test_a_folder_that_cannot_be_made(office, start):
    below_a_file = office.cvr / "new"
    with pytest.raises(InputError, match=re.escape(str(office.cvr))):
        start(directory=below_a_file)
    with pytest.raises(InputError, match=re.escape(str(office.cvr))):
        simulate_election(below_a_file, ballots=9, margin="9%")
