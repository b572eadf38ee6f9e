"""The statements as people read them are the statements that are proved."""

import ast
import json
import re

import pytest

from exactrla.bounds import formulas
from exactrla_proofs.coq.theorems import HAND_WRITTEN
from exactrla_proofs.proofs.tactics import forget
from exactrla_proofs.readable import language, readings, text
from exactrla_proofs.readable.pages import pages
from exactrla_proofs.readable.typeset import Typesetter
from exactrla_proofs.registry import STATEMENTS


@pytest.fixture(scope="module")
def cases():
    """`readings` refuses a wording that does not unfold to its statement."""
    return {name: readings.readings(name) for name in STATEMENTS}


def test_every_case_is_worded_and_every_word_is_used(cases):
    assert all(len(cases[name]) == len(each.cases()) for name, each in STATEMENTS.items())
    used = {word.name for each in cases.values() for reading in each for word in reading.words()}
    assert used == set(language.WORDS)


def test_no_two_words_of_a_case_look_alike(cases):
    for name, each in cases.items():
        for reading in each:
            shown = [word.shown for word in reading.words()]
            assert len(shown) == len(set(shown)), (name, reading.case)


@pytest.mark.parametrize(
    "change",
    [
        {"claim": "risk <= risk_limit + 1 and TestsRun"},
        {"claim": "risk <= risk_limit"},
        {"with": ["audit"]},
        {"with": ["audit", "stages", "wrong"]},
        {"choices": ["sharp"]},
    ],
)
def test_a_wording_that_differs_is_refused(change, monkeypatch):
    monkeypatch.setitem(readings.ENTRIES, "corollary-1", readings.ENTRIES["corollary-1"] | change)
    with pytest.raises(readings.WordingError):
        readings.readings("corollary-1")


def test_after_a_formula_changes_the_old_wording_is_not_shown(monkeypatch):
    assert "2·Γ_sym(p)" in text.stated("polling-bound")[0].claim
    monkeypatch.setattr(formulas, "polling_shift", lambda tv: 7 * tv)
    shown = text.stated("polling-bound")[0]
    assert "Γ" not in shown.claim and "7 * " in shown.claim
    forget()


@pytest.mark.parametrize(
    ("formula", "plain", "latex"),
    [
        ("a - (j - t) * (a + j)", "a − (j − t)·(a + j)", r"a - (j - t) \cdot (a + j)"),
        ("a - (j - t)", "a − (j − t)", r"a - (j - t)"),
        ("a / (j * t) / (1 + a)", "a/(j·t)/(1 + a)", r"\frac{\frac{a}{j \cdot t}}{1 + a}"),
        (
            "(-a) ** 2 + (a / j) ** t",
            "(−a)² + (a/j)^t",
            r"{(-a)}^{2} + {(\frac{a}{j})}^{t}",
        ),
        ("sum(t + 1 for t in a) * j", "(Σ_{t ∈ [a]} (t + 1))·j", None),
        (
            "all(t > 0 for t in a) and (a < j or not a == j)",
            "(∀ t ∈ [a]: t > 0) ∧ (a < j ∨ not (a = j))",
            None,
        ),
        ("implies(implies(a < j, a < t), a < 1)", "(a < j ⇒ a < t) ⇒ a < 1", None),
        ("abs(a - j)", "|a − j|", r"\left\lvert a - j \right\rvert"),
        ("alpha_tv <= Gamma_sym(p)", "α_tv ≤ Γ_sym(p)", r"α_{\mathrm{tv}} \le Γ_{\mathrm{sym}}(p)"),
    ],
)
def test_brackets_and_names(formula, plain, latex):
    parsed = ast.parse(formula, mode="eval").body
    assert Typesetter(latex=False)(parsed) == plain
    assert latex in (None, Typesetter(latex=True)(parsed))


def test_a_claim_is_never_only_a_name(cases):
    assert not [name for name, each in cases.items() if any(isinstance(r.claim, ast.Name) for r in each)]


def test_each_statement_fits_a_screen():
    for name in (*STATEMENTS, *HAND_WRITTEN):
        shown = "\n".join(text.lines(text.stated(name)[0], definitions=False)).splitlines()
        assert len(shown) <= 36 and max(map(len, shown)) <= text.WIDTH, name


def test_the_command_prints_the_statement(cli):
    status, out, _ = cli("prove", "lemma-2")
    assert status == 0
    assert "  f is bounded: ∀ i ∈ [K]: |f(i)| ≤ F\n" in out
    assert "Then\n  |E_{i ∼ P}[f(i)] − E_{i ∼ Q}[f(i)]| ≤ 2·F·TV(P, Q)\n" in out
    assert ":=" not in out
    assert "TV(P, Q) := (Σ_{i ∈ dom P} |P(i) − Q(i)|)/2" in cli("prove", "lemma-2", "--definitions").out


def test_a_case_is_chosen_by_name(cli):
    (entry,) = json.loads(cli("prove", "corollary-3", "--case", "around 1", "--json").out)["statements"]
    assert (entry["case"], entry["claim"]) == ("around 1", "TV(P, P_w) ≤ η/(2 + η)")
    assert entry["hypotheses"][0] == "a law: Law(P)" and "P_w(i)" in entry["definitions"]
    assert [each["case"] for each in entry["other_cases"]] == ["any interval"]
    status, out, err = cli("prove", "corollary-3", "--case", "around 2")
    assert (status, out) == (2, "") and "any interval; around 1" in err
    assert cli("prove", "--case", "around 1").status == 2


def test_each_statement_has_a_page_that_shows_its_sources(root):
    written = pages(root)
    assert set(written) == {f"statements/{name}.md" for name in (*STATEMENTS, *HAND_WRITTEN, "definitions")}
    for name in (*STATEMENTS, *HAND_WRITTEN):
        page = written[f"statements/{name}.md"]
        assert re.search(r"## Statement.*## Proof.*```python.*Theorem .*def test_", page, re.S), name
    page = written["statements/corollary-1.md"]
    assert all(each in page for each in ("def calibrations(", "def Auditor(", "Theorem paper_event_bound"))
    assert "sharp_formulas.py" not in written["statements/theorem-1.md"]
    assert "def _is_sound_for(" in page and "[Theorem 2](theorem-2.md)" in page
    assert "Theorem paper_event_bound" not in written["statements/theorem-2.md"]
