(** * Whole audits have their risk limit, for every method, model and analysis

    Read AuditsModel.v first: it defines, by hand, every word in these statements but one. The one is
    [inequalities], which is generated from the code that certifies a plan. It speaks only of the
    design's own numbers, and it is false for a kind of design that has no proof.

    The theorems follow from the registered statements corollary-1 and sharp-sound. So those can
    neither assume more nor claim less than is written here. *)

From ExactRLA Require Import AuditsKinds.
From ExactRLA Require Export AuditsDesigns AuditsModel.

Theorem paper_event_bound (d : design) (e : election) (a : draws) :
  analysis d = Paper -> inequalities d ->
  well_formed e -> is_designed_for d e -> coarse_counts_hold d e -> wrong_outcome e -> draws_are_made d e a ->
  risk d e a <= risk_limit d.
Proof. intros _ H. now apply every_kind_is_sound. Qed.

Theorem sharp_event_bound (d : design) (e : election) (a : draws) :
  analysis d = Sharp -> inequalities d ->
  well_formed e -> is_designed_for d e -> coarse_counts_hold d e -> wrong_outcome e -> draws_are_made d e a ->
  risk d e a <= risk_limit d.
Proof. intros _ H. now apply every_kind_is_sound. Qed.

(** Both at once, in the form that `exactrla verify --coq` applies to a certificate. *)

Theorem audit_sound (d : design) : inequalities d -> has_its_risk_limit d.
Proof. exact (every_kind_is_sound d). Qed.
