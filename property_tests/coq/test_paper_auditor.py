"""The proved auditor and the shipped one: the same designs, the same requests, the same verdicts."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction as F
from random import Random

import pytest

from auditor.faulty import DESIGNS, ROWS, W, election
from exactrla import plan, read_design
from exactrla.attack.player import Player
from exactrla.attack.scenario import Label, Scenario, batch_of
from exactrla.auditor.game import Reading, Verdict
from exactrla.auditor.machine import Limits
from exactrla.design.soundness import failures
from exactrla_proofs.coq import axioms, build, paper, transcripts
from exactrla_proofs.coq.sources import CoqError

pytestmark = pytest.mark.coq


def audited(auditor, scenario, random, most=10**6):
    """The moves of one audit, and the state that they lead to."""
    state, moves, player = auditor.start, [], Player(scenario, random)
    while not isinstance(state, Verdict) and len(moves) < most:
        moves.append((state.request(), player.answer(state.request())))
        state = state.step(moves[-1][1])
    return moves, state


@pytest.mark.slow
def test_they_agree_move_by_move():
    random, audits, endings = Random(12), [], Counter()
    for design in DESIGNS:
        for _ in range(40 if design.full_hand_tally else 50):
            scenario = election(random)
            limits = Limits(draws=random.choice([None, 30]), repeats=random.choice([None, 0, 2]))
            auditor = scenario.auditor(design, limits=limits)
            moves, state = audited(auditor, scenario, random, random.choice([10**6] * 9 + [12]))
            audits.append((auditor, moves, state))
            endings[state.failed if isinstance(state, Verdict) else "open"] += 1
    played = transcripts.play(paper.THEORIES, [paper.transcript(a, moves) for a, moves, _ in audits])
    for (auditor, moves, state), twin in zip(audits, played, strict=True):
        verdict = state.consistent if isinstance(state, Verdict) else None
        assert (twin.agreed, twin.consistent) == (len(moves), verdict), (auditor.design, state)
    every_ending = {None, "open", "coarse-manifest", "batch-size", "full-count", "duplicate", "unlabeled"}
    assert endings.keys() == every_ending | {"draw-limit", "hand-tally"}


def test_a_shipped_auditor_that_stops_early_is_noticed():
    honest = Scenario([batch_of({Label(W, (W,)): rows}) for rows in ROWS], pairs=2)
    auditor = honest.auditor(DESIGNS[0])
    moves, state = audited(auditor, honest, Random(1))
    assert state.consistent
    cut, skipped = transcripts.play(
        paper.THEORIES, [paper.transcript(auditor, moves[:-1]), paper.transcript(auditor, moves[2:])]
    )
    assert (cut.agreed, cut.consistent) == (len(moves) - 1, None)
    assert skipped.agreed < len(moves) - 2 and skipped.consistent is None


def test_votes_that_nobody_read_cannot_confirm():
    """A shipped auditor that read one ballot of a hand tally, and only the imprints of the others."""
    honest = Scenario([batch_of({Label(W, (W,)): rows}) for rows in ROWS], pairs=2)
    auditor = honest.auditor(DESIGNS[-1])
    (*moves, last), _ = audited(auditor, honest, Random(1))
    unread = [(asked, got._replace(leads=None) if isinstance(got, Reading) else got) for asked, got in moves]
    (played,) = transcripts.play(paper.THEORIES, [paper.transcript(auditor, [*unread, last])])
    assert (played.agreed, played.consistent) == (len(moves) + 1, False)


def accepted(designs):
    checks = "\n".join(f"Eval vm_compute in accepted {paper.design_term(each)}." for each in designs)
    text = f"From Coq Require Import QArith.\nFrom ExactRLA Require Import Spec PaperDesign.\n{checks}"
    return [line.split()[1] == "true" for line in build.run(text).splitlines() if "=" in line]


def test_they_accept_the_same_designs():
    """The planner's designs are tight, so each of these changes tips one inequality."""
    planned = [
        plan(ballots=ballots, margin=margin, model=model).design
        for ballots, margin in ((16_141_000, "1%"), (1_680_000, "5%"))
        for model in ("symmetric", "one-sided", "upper-bound", "accurate")
    ]
    unsound = [replace(each, k_dup=each.k_dup - 1) for each in planned]
    unsound += [replace(each, risk_limit=each.risk_limit - F(1, 10**9)) for each in planned]
    for each in planned:
        if not each.full_count:
            unsound += [replace(each, k_tv=each.k_tv - 1), replace(each, p_tv=each.p_tv * (1 + F(1, 10**9)))]
    assert all(map(failures, unsound))
    assert accepted(planned + unsound) == [True] * len(planned) + [False] * len(unsound)


@pytest.mark.parametrize("name", ["direct-one-sided", "census"])
def test_the_theorem_holds_of_a_certificate(root, name):
    design = read_design((root / f"property_tests/checker/format-1/{name}.json").read_text())
    assert "Classical_Prop.classic" in axioms.printed(build.run(paper.certificate_text(design)))
    with pytest.raises(CoqError):
        build.run(paper.certificate_text(replace(design, alpha_sample=2 * design.risk_limit)))
