(** * Evidence errs on the safe side

    [log_below_sound] and [log_factor_sound]: the auditor's whole numbers are at most the logarithms
    that they stand for. *)

From Coq Require Import QArith Qround Qreals Reals Lra Lia.
From ExactRLA Require Import PaperArithmetic JointAuditor.
Open Scope R_scope.

(** The number whose logarithm is this much evidence. *)
Definition grown (amount : Z) : R := exp (IZR amount / IZR scale).

Lemma scale_pos : 0 < IZR scale.
Proof. now apply IZR_lt. Qed.

Lemma grown_pos a : 0 < grown a.
Proof. apply exp_pos. Qed.

Lemma grown_zero : grown 0 = 1.
Proof. unfold grown, Rdiv. now rewrite Rmult_0_l, exp_0. Qed.

Lemma grown_plus a b : grown (a + b) = grown a * grown b.
Proof. unfold grown. rewrite plus_IZR, <- exp_plus. f_equal. lra. Qed.

Lemma grown_le a b : (a <= b)%Z -> grown a <= grown b.
Proof.
  intros H%IZR_le. apply exp_monotone, Rmult_le_compat_r; [left; apply Rinv_0_lt_compat, scale_pos|easy].
Qed.

Lemma grown_floor x : grown (Qfloor (inject_Z scale * x)) <= exp (Q2R x).
Proof.
  apply exp_monotone, (div_le _ _ _ scale_pos). pose proof (Qle_Rle _ _ (Qfloor_le (inject_Z scale * x))) as H.
  rewrite Q2R_mult, !Q2R_inject in H. lra.
Qed.

Lemma log_of_inverse_sound roots : forall x, (0 <= x)%Z -> grown (log_of_inverse roots x) * IZR x <= IZR scale.
Proof.
  pose proof scale_pos as U. induction roots as [|k IH]; intros x Hx; cbn [log_of_inverse].
  - apply Rle_trans with (grown (scale - x) * (grown (x - scale) * IZR scale)).
    + apply Rmult_le_compat_l; [left; apply grown_pos|]. apply div_le; [easy|].
      eapply Rle_trans, exp_ineq1_le. rewrite minus_IZR. right. field. lra.
    + rewrite <- Rmult_assoc, <- grown_plus. replace (_ + _)%Z with 0%Z by lia. rewrite grown_zero. lra.
  - set (root := Z.sqrt_up _). assert (R0 : (0 <= root)%Z) by apply Z.sqrt_up_nonneg.
    assert (square : (scale * x <= root * root)%Z) by (apply Z.sqrt_up_le_square; apply lt_IZR in U; lia).
    specialize (IH root R0). rewrite <- Z.add_diag, grown_plus. pose proof (grown_pos (log_of_inverse k root)).
    apply IZR_le in square, R0. rewrite !mult_IZR in square. set (g := grown _) in *.
    assert (g * IZR root * (g * IZR root) <= IZR scale * IZR scale) by (apply Rmult_le_compat; nra).
    assert (g * g * (IZR scale * IZR x) <= g * g * (IZR root * IZR root)) by (apply Rmult_le_compat_l; nra).
    apply (Rmult_le_reg_l (IZR scale)); lra.
Qed.

Theorem log_below_sound x : 0 < Q2R x -> grown (log_below x) <= Q2R x.
Proof.
  intros Hx. pose proof scale_pos as U. unfold log_below.
  pose proof (Qle_Rle _ _ (Qle_ceiling (inject_Z scale / x))) as H. rewrite Q2R_quotient, !Q2R_inject in H.
  apply div_le in H; [|easy]. set (c := Qceiling _) in *. assert (Hc : 0 < IZR c) by nra.
  pose proof (log_of_inverse_sound 20 c ltac:(apply le_IZR; lra)). apply (Rmult_le_reg_r (IZR c)); lra.
Qed.

Lemma Qeq_bool_real x y : Qeq_bool x y = true <-> Q2R x = Q2R y.
Proof. rewrite Qeq_bool_iff. split; auto using Qeq_eqR, eqR_Qeq. Qed.

Theorem log_factor_sound bet score :
  Q2R bet * Q2R score < 1 -> grown (log_factor bet score) <= 1 - Q2R bet * Q2R score.
Proof.
  intros H. unfold log_factor.
  assert (near : forall x, Q2R x = 1 - Q2R bet * Q2R score -> grown (log_below x) <= 1 - Q2R bet * Q2R score).
  { intros x E. rewrite <- E. apply log_below_sound. lra. }
  destruct (Qeq_bool score 0) eqn:E; [|clear E; destruct (Qeq_bool score 1) eqn:E;
    [|clear E; destruct (Qeq_bool score (-1)) eqn:E]];
    try apply near; try (apply Qeq_bool_real in E; rewrite E); rewrite ?grown_zero; autorewrite with to_reals; lra.
Qed.
