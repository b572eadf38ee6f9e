(** * The chance of missing a pair of ballots

    Each of two ballots comes up with chance q in each of j independent draws.

    - [misses_one] and [misses_pair]: the chances that a given one is missed, and that one or both are.
    - [within_theorem_3]: ℓ pairs that are missed independently meet the bound of the paper's Theorem 3.
    - [fewer_ballots_collide_more]: that bound may be taken at an upper bound on the total (remedy 8). *)

From Coq Require Import Reals Lra Lia.
From ExactRLA Require Import PaperArithmetic.
Open Scope R_scope.

Definition misses_one (q : R) (j : nat) : R := (1 - q) ^ j.
Definition misses_pair (q : R) (j : nat) : R := 2 * (1 - q) ^ j - (1 - 2 * q) ^ j.

Lemma misses_range q j :
  0 <= q <= 1 / 2 -> 0 < misses_one q j <= misses_pair q j /\ misses_pair q j <= 2 * misses_one q j.
Proof.
  intros H. unfold misses_one, misses_pair. assert (0 < (1 - q) ^ j) by (apply pow_lt; lra).
  assert (0 <= (1 - 2 * q) ^ j) by (apply pow_le; lra).
  assert ((1 - 2 * q) ^ j <= (1 - q) ^ j) by (apply pow_incr; lra). lra.
Qed.

Lemma power_below_exp x j : x <= 1 -> (1 - x) ^ j <= exp (- (INR j * x)).
Proof.
  intros H. induction j as [|j IH]; [simpl; rewrite Rmult_0_l, Ropp_0, exp_0; lra|].
  rewrite S_INR. replace (- _) with (- x + - (INR j * x)) by ring. rewrite exp_plus. simpl.
  pose proof (exp_ineq1_le (- x)). apply Rmult_le_compat; try apply pow_le; lra.
Qed.

(** A label on d + 1 ballots is at least as easy to catch as d separate pairs. *)
Lemma class_beats_pairs y d : 1 / 2 <= y <= 1 -> INR d * (2 * (1 - y)) <= (INR d + 1) * (1 - y ^ d).
Proof.
  intros H. induction d as [|d IH]; [simpl; lra|]. rewrite S_INR. simpl. pose proof (pos_INR d).
  apply Rmult_le_reg_r with (INR d + 1); [lra|].
  assert (0 <= (INR d + 2) * y * ((INR d + 1) * (1 - y ^ d) - INR d * (2 * (1 - y)))) by (apply Rmult_le_pos; nra).
  assert (0 <= (1 - y) * (INR d * (INR d + 2) * (2 * y - 1) + INR d)); [|lra].
  apply Rmult_le_pos; [lra|]. assert (0 <= INR d * (INR d + 2)) by nra. nra.
Qed.

Theorem within_theorem_3 q k excess : 0 <= q <= 1 / 2 -> 0 <= excess -> excess * q <= 1 ->
  exp (excess * ln (misses_pair q k)) <= 2 * exp (- (excess * Rsqr (1 - exp (- (INR k * q))))).
Proof.
  intros Hq He Hl. destruct (misses_range q k Hq) as [[? ?] _].
  assert (gap : forall j, Rsqr ((1 - q) ^ S j) - (1 - 2 * q) ^ S j <= INR (S j) * q * q * Rsqr ((1 - q) ^ j)).
  { unfold Rsqr. induction j as [|j IH]; [simpl; lra|]. rewrite (S_INR (S j)).
    assert (0 <= q * q * INR (S j) * Rsqr ((1 - q) ^ j) * (q * q))
      by (repeat apply Rmult_le_pos; auto using pos_INR; try apply pow_le; lra).
    apply Rmult_le_compat_l with (r := 1 - 2 * q) in IH; [|lra]. unfold Rsqr in *. cbn [pow] in *. lra. }
  assert (small : forall j, INR (S j) * q * Rsqr ((1 - q) ^ j) <= 1 / 2).
  { intros j. rewrite S_INR. pose proof (pos_INR j). unfold Rsqr. rewrite <- pow_add.
    pose proof (power_below_exp q (j + j) ltac:(lra)) as P. rewrite plus_INR, exp_Ropp, <- Rmult_1_l in P.
    apply le_div in P; [|apply exp_pos]. pose proof (exp_ineq1_le ((INR j + INR j) * q)).
    assert (0 <= (1 - q) ^ (j + j)) by (apply pow_le; lra). nra. }
  assert (Rsqr ((1 - q) ^ k) - (1 - 2 * q) ^ k <= q / 2).
  { destruct k as [|j]; [unfold Rsqr; simpl; lra|]. specialize (gap j). specialize (small j). nra. }
  assert (Rsqr (1 - exp (- (INR k * q))) <= Rsqr (1 - (1 - q) ^ k)).
  { pose proof (power_below_exp q k ltac:(lra)). pose proof (pos_INR k).
    pose proof (exp_monotone (- (INR k * q)) 0 ltac:(nra)) as one. rewrite exp_0 in one. apply Rsqr_incr_1; lra. }
  assert (ln (misses_pair q k) <= q / 2 - Rsqr (1 - exp (- (INR k * q)))).
  { pose proof (exp_ineq1_le (ln (misses_pair q k))) as L. rewrite exp_ln in L by lra.
    unfold misses_pair, Rsqr in *. lra. }
  rewrite <- (exp_ln 2), <- exp_plus by lra. apply exp_monotone. pose proof ln_lt_2. nra.
Qed.

Lemma exp_below_chord x : 0 <= x <= 1 -> exp x <= 1 + 2 * x.
Proof.
  intros H. pose proof (exp_pos x) as P. pose proof (exp_ineq1_le (- x)) as L.
  pose proof (exp_ineq1_le (1 - x)) as U.
  apply Rmult_le_compat_r with (r := exp x) in L, U; try lra. rewrite <- exp_plus in L, U.
  rewrite Rplus_opp_l, exp_0 in L. replace (1 - x + x) with 1 in U by ring. pose proof exp_le_3. nra.
Qed.

Lemma hits_grow y x : 0 < y <= x -> x <= 1 -> Rsqr (1 - exp (- y)) / y <= Rsqr (1 - exp (- x)) / x.
Proof.
  intros [Hy [Hx| ->]] H1; [|lra].
  destruct (MVT_cor2 (fun t => Rsqr (1 - exp (- t)) / t)
    (fun t => (1 - exp (- t)) * ((1 + 2 * t) * exp (- t) - 1) / Rsqr t) y x Hx) as (t & E & Ht).
  - intros t Ht. assert (D : derivable_pt_lim (fun t => 1 - exp (- t)) t (0 - exp (- t) * - (1))).
    { apply derivable_pt_lim_minus; [apply derivable_pt_lim_const|].
      apply (derivable_pt_lim_comp Ropp exp);
        [apply (derivable_pt_lim_opp id), derivable_pt_lim_id|apply derivable_pt_lim_exp]. }
    pose proof (derivable_pt_lim_div _ id t _ _ (derivable_pt_lim_mult _ _ _ _ _ D D) (derivable_pt_lim_id t)) as Q.
    unfold id, mult_fct, div_fct in Q. specialize (Q ltac:(lra)). unfold Rsqr in *.
    match type of Q with derivable_pt_lim _ _ ?slope => replace (_ * _ / (t * t)) with slope by (field; lra) end.
    exact Q.
  - pose proof (exp_below_chord t ltac:(lra)). pose proof (exp_monotone (- t) 0 ltac:(lra)) as one. rewrite exp_0 in one.
    assert (1 <= (1 + 2 * t) * exp (- t)) by (rewrite exp_Ropp; apply le_div; [apply exp_pos|lra]).
    assert (0 <= (1 - exp (- t)) * ((1 + 2 * t) * exp (- t) - 1) / Rsqr t) by (apply le_div; unfold Rsqr; nra). nra.
Qed.

Theorem fewer_ballots_collide_more c n most : 0 <= c <= n -> 0 < n <= most ->
  most * Rsqr (1 - exp (- (c / most))) <= n * Rsqr (1 - exp (- (c / n))).
Proof.
  intros [[Hc| <-] Hn] H; [|unfold Rdiv, Rsqr; rewrite !Rmult_0_l, Ropp_0, exp_0; lra].
  assert (G : Rsqr (1 - exp (- (c / most))) / (c / most) <= Rsqr (1 - exp (- (c / n))) / (c / n)).
  { apply hits_grow; [split|apply div_le; lra]; [apply Rdiv_lt_0_compat; lra|].
    apply Rmult_le_compat_l, Rinv_le_contravar; lra. }
  apply Rmult_le_compat_l with (r := c) in G; [|lra].
  eapply Rle_trans; [|eapply Rle_trans; [exact G|]]; right; field; lra.
Qed.
