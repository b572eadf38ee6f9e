"""`verify --coq` proves each kind of certificate, and refuses unsound numbers without the Python checker."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from exactrla import InputError
from exactrla.cli.main import main
from exactrla_proofs.coq import certificates
from exactrla_proofs.coq.generated import Development

pytestmark = [pytest.mark.coq, pytest.mark.slow]

STORED = Path(__file__).parents[1] / "checker"
CERTIFICATES = {path.stem: path for path in sorted(STORED.glob("format-1/*.json"))}
CERTIFICATES |= {f"joint-{path.stem}": path for path in sorted(STORED.glob("format-2/*.json"))}


@pytest.fixture(scope="module")
def development():
    return Development()


@pytest.mark.parametrize("name", CERTIFICATES)
def test_each_stored_certificate_is_proved(name, development):
    document = json.loads(CERTIFICATES[name].read_text(encoding="utf-8"))
    proof = certificates.prove(json.dumps(document), development)
    assert proof.problems == ()
    is_the_papers = (document["method"], document["analysis"]) == ("direct", "paper")
    assert ("PaperSound.paper_auditor_sound" in proof.theorems) == (
        is_the_papers or document["full_hand_tally"]
    )
    assert proof.theorems
    assert "ClassicalDedekindReals.sig_forall_dec" in proof.axioms


def less(value):
    """One draw fewer, or a rate that is smaller by a hundredth of itself."""
    return value - 1 if isinstance(value, int) else str(Fraction(value) * Fraction(99, 100))


@pytest.mark.parametrize(
    ("name", "key", "change"),
    [
        ("direct", "k_tv", less),
        ("direct", "k_dup", less),
        ("direct", "margin", less),
        ("direct", "risk_limit", less),
        ("direct-one-sided", "model", lambda _: "symmetric"),
        ("direct-upper-bound", "rho_tv", less),
        ("direct-accurate", "k_dup", less),
        ("direct-accurate", "full_count", lambda _: False),
        ("census", "gamma", lambda _: "1"),
        ("comparison", "k_tv", lambda _: 0),
        ("comparison-upper-bound", "model", lambda _: "symmetric"),
        ("polling", "bet", lambda _: "1"),
        ("polling-accurate", "rho_tv", lambda _: "1/10"),
        ("sharp-draws", "k_dup", lambda k: k * 9 // 10),
        ("sharp-groups", "groups", less),
        ("sharp-groups", "analysis", lambda _: "paper"),
        ("sharp-comparison", "k_tv", lambda _: 0),
        ("sharp-polling-upper-bound", "k_tv", lambda _: 0),
        ("sharp-wide-margin", "Delta", lambda _: "1"),
        ("joint-direct", "vote_bet", lambda _: "2"),
        ("hand-tally", "risk_limit", lambda _: "-1/20"),
    ],
)
def test_coq_refuses_unsound_numbers(name, key, change, development):
    document = json.loads(CERTIFICATES[name].read_text(encoding="utf-8"))
    holder = document if key in document else document["parameters"]
    holder[key] = change(holder.get(key))
    proof = certificates.prove(json.dumps(document), development)
    assert proof.theorems == ()
    assert "Coq refused Scratch.v" in proof.problems[0]


@pytest.mark.parametrize("block", ["1 + 1", True, 1.5, [1], None])
def test_a_block_is_never_read_as_coq_code(block, development):
    document = json.loads(CERTIFICATES["joint-direct"].read_text(encoding="utf-8"))
    document["parameters"]["blocks"] = [block]
    with pytest.raises(InputError, match="is not a whole number"):
        certificates.prove(json.dumps(document), development)


def test_the_command_adds_coq_to_checked_by(capsys):
    assert main(["verify", str(CERTIFICATES["polling-accurate"]), "--coq", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["verified"]
    assert answer["checked_by"] == ["checker", "coq"]
    assert "recount" in answer["not_checked"]
