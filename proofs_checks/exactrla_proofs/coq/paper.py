"""The paper's auditor's terms in Coq: for replaying an audit, and for checking a certificate's design."""

from collections.abc import Sequence

from exactrla.auditor.game import CountBatch, ballot_count
from exactrla.auditor.machine import DEFAULT_LIMITS, Auditor, Limits
from exactrla.auditor.sampling import standard_draw_limit
from exactrla.design import sizing
from exactrla.design.parameters import Design
from exactrla_proofs.coq import transcripts
from exactrla_proofs.coq.transcripts import MODELS, Move, Transcript, rational, whole_numbers

THEORIES = ("PaperDesign", "PaperAuditor")

_RATIONALS = "margin risk_limit delta Delta rho_tv rho_dup alpha_tv alpha_dup alpha_sample p_tv gamma"


def covers(design: Design) -> bool:
    """Whether `paper_auditor` is this design's auditor. A hand tally is the same under every method."""
    return design.full_hand_tally or (design.analysis, design.method) == ("paper", "direct")


def _extent(design: Design) -> str:
    if design.full_hand_tally:
        return "HandTally"
    if design.duplicate_test == "census":
        return "Census"
    return "FullCount" if design.full_count else "SampledBatches"


def design_term(design: Design, limits: Limits = DEFAULT_LIMITS) -> str:
    """A term of PaperDesign.v's type `design`."""
    counts = {
        "ballots": design.ballots,
        "k_tv": design.k_tv,
        "k_dup": design.k_dup,
        "draw_limit": 0 if design.full_hand_tally else limits.draws or standard_draw_limit(design),
        "spare_draws": 2 * design.k_dup if limits.repeats is None else limits.repeats,
    }
    fields = {
        "manifest_model": MODELS[design.model],
        "extent": _extent(design),
        **{name: rational(getattr(design, name)) for name in _RATIONALS.split()},
        **{name: f"{count}%N" for name, count in counts.items()},
    }
    return "{| " + "; ".join(f"PaperDesign.{name} := {value}" for name, value in fields.items()) + " |}"


def _replan(auditor: Auditor, moves: Sequence[Move]) -> str:
    """The design that Python goes on with after a full count. The auditor in Coq checks it before use."""
    counts = [ballot_count(answer) for request, answer in moves if isinstance(request, CountBatch)]
    is_counted = auditor.design.full_count and len(counts) == len(auditor.sizes)
    after = sizing.after_full_count(auditor.design, sum(counts)) if is_counted else None
    return "(fun _ => None)" if after is None else f"(fun _ => Some {design_term(after, auditor.limits)})"


def transcript(auditor: Auditor, moves: Sequence[Move]) -> Transcript:
    """These moves, for the twin of this auditor."""
    design = design_term(auditor.design, auditor.limits)
    tabulation = transcripts.tabulation(auditor.sizes, auditor.leads)
    coarse = whole_numbers(auditor.coarse, "N")
    term = f"paper_auditor {design} {_replan(auditor, moves)} {tabulation} {coarse}"
    return Transcript(term, moves, auditor.cvr, len(auditor.leads))


def certificate_text(design: Design) -> str:
    """A Coq file that is accepted only if the design has its risk limit. It ends by printing its axioms."""
    limit = f"(IZR {design.risk_limit.numerator} / IZR {design.risk_limit.denominator})%R"
    trust = f"meets_model {MODELS[design.model]} (Q2R {rational(design.Delta)}) coarse e"
    return f"""From Coq Require Import List QArith Reals.
From ExactRLA Require Import Spec PaperDesign PaperAuditor PaperSound.
Definition the_design := {design_term(design)}.
Lemma is_accepted : accepted the_design = true.
Proof. vm_compute. reflexivity. Qed.
Theorem certified replan t coarse e horizon :
  tabulates t e -> {"True" if design.full_count else trust} -> wrong_outcome e (length (leads t)) ->
  (risk (paper_auditor the_design replan t coarse) e horizon <= {limit})%R.
Proof.
  intros tabulated trusted.
  apply (paper_auditor_sound the_design replan t coarse e horizon is_accepted tabulated).
  {"discriminate" if design.full_count else "exact (fun _ => trusted)"}.
Qed.
Print Assumptions certified.
"""
