"""The joint auditor's terms in Coq: for replaying an audit, and for checking a certificate's design."""

from collections.abc import Sequence
from fractions import Fraction

from exactrla.bounds.models import Model
from exactrla.joint.auditor import JointAuditor
from exactrla.joint.design import JointDesign
from exactrla_proofs.coq import transcripts
from exactrla_proofs.coq.transcripts import MODELS, Move, Transcript, naturals, rational, whole_numbers

_METHODS = {"direct": "Direct", "comparison": "Comparison", "polling": "Polling"}


def design_term(design: JointDesign) -> str:
    """A term of type `joint_design`."""
    rates = map(rational, (design.risk_limit, design.vote_bet, design.count_bet, design.group_bet))
    return f"(JointDesign {_METHODS[design.method]} {' '.join(rates)} {whole_numbers(design.blocks, 'Z')})"


def transcript(auditor: JointAuditor, moves: Sequence[Move]) -> Transcript:
    """These moves, for the twin of this auditor. It shows each pair's evidence."""
    tabulation = transcripts.tabulation(auditor.sizes, auditor.leads)
    los, his = (naturals(bounds[end] for bounds in auditor.bounds) for end in (0, 1))
    term = f"joint_auditor {design_term(auditor.design)} {tabulation} (combine {los} {his})"
    return Transcript(term, moves, auditor.cvr, len(auditor.leads), show="evidence")


def certificate_text(design: JointDesign, model: Model, Delta: Fraction) -> str:
    """A Coq file that is accepted only if the design has its risk limit. It ends by printing its axioms.

    `certified` is about any trusted bounds, and `certified_in_model` about those that the model gives to
    coarse counts. The accurate model has none: its bounds are counts by hand.
    """
    limit = f"(IZR {design.risk_limit.numerator} / IZR {design.risk_limit.denominator})%R"
    text = f"""From Coq Require Import List QArith Reals.
From ExactRLA Require Import Spec JointAuditor JointSound JointModels.
Import ListNotations.
Definition the_design := {design_term(design)}.
Lemma is_accepted : joint_accepted the_design = true.
Proof. vm_compute. reflexivity. Qed.
Theorem certified t bounds e horizon :
  tabulates t e -> meets_bounds bounds e -> wrong_outcome e (length (leads t)) ->
  (risk (joint_auditor the_design t bounds) e horizon <= {limit})%R.
Proof. exact (joint_sound the_design t bounds e horizon is_accepted). Qed.
"""
    if model == "accurate":
        return f"{text}Print Assumptions certified.\n"
    trust, error = MODELS[model], rational(Delta)
    return f"""{text}Theorem certified_in_model t coarse e horizon :
  tabulates t e -> meets_model {trust} (Q2R {error}) coarse e -> wrong_outcome e (length (leads t)) ->
  (risk (joint_auditor the_design t (map (trusted_bounds {trust} {error}) coarse)) e horizon <= {limit})%R.
Proof. intros. apply certified; [|apply trusted_bounds_hold|]; try assumption; easy. Qed.
Print Assumptions certified_in_model.
"""
