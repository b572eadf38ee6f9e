(** Two bounds on the chance that a Poisson variable of mean t is at most an integer k >= t.

    [poisson_median]: the chance is at least 1/2.
    [poisson_tail]: it falls short of 1 by at most exp (-(k - t)^2 / 2k). *)

From ExactRLA Require Import Language OutsideExponential.

Definition poisson_cdf (k : nat) (t : R) : R := exp (- t) * exp_series k t.

Lemma poisson_cdf_nonnegative k t : 0 <= t -> 0 <= poisson_cdf k t.
Proof.
  intros. apply Rmult_le_pos; [left; apply exp_pos |].
  apply cond_pos_sum. intro. now apply series_term_nonnegative.
Qed.

Lemma poisson_cdf_at_0 k : poisson_cdf k 0 = 1.
Proof.
  unfold poisson_cdf, exp_series. rewrite Ropp_0, exp_0.
  induction k; [simpl; lra |]. rewrite tech5. simpl pow. lra.
Qed.

Lemma exp_series_slope k : has_slope (exp_series k) (fun t => exp_series k t - t ^ k / INR (fact k)).
Proof.
  induction k.
  - eapply slope_ext; [apply (slope_constant (1 / 1)) |]. intros. unfold exp_series. simpl. lra.
  - eapply (slope_ext (fun t => exp_series k t + t ^ S k / INR (fact (S k)))); [differentiate |].
    intros t. unfold exp_series. cbv beta. rewrite tech5, fact_simpl, mult_INR. simpl pred. field.
    split; [apply INR_fact_neq_0 | now apply not_0_INR].
Qed.

Lemma poisson_cdf_slope k : has_slope (poisson_cdf k) (fun t => - (exp (- t) * t ^ k) / INR (fact k)).
Proof.
  pose proof (exp_series_slope k). unfold poisson_cdf.
  eapply slope_ext; [differentiate |]. intros. simpl. lra.
Qed.

Lemma poisson_cdf_falls k s t : 0 <= s <= t -> poisson_cdf k t <= poisson_cdf k s.
Proof.
  intros. apply (nonpositive_slope_falls _ _ _ _ (poisson_cdf_slope k)); [lra |]. intros x ?.
  assert (0 <= x ^ k / INR (fact k)) by (apply series_term_nonnegative; lra). pose proof (exp_pos (- x)). nra.
Qed.

(** The density e^(-t) t^k is larger at a distance s above its mode k than at that distance below it. *)
Lemma density_leans_right k s :
  0 <= s <= INR k -> exp (- (INR k - s)) * (INR k - s) ^ k <= exp (- (INR k + s)) * (INR k + s) ^ k.
Proof.
  intros H. destruct (Req_dec s 0) as [-> | ?]; [rewrite Rminus_0_r, Rplus_0_r; lra |].
  set (y := s / INR k). assert (E : s = INR k * y) by (unfold y; field; lra). clearbody y.
  assert (0 <= y) by nra. pose proof (exp_below_ratio y). pose proof (exp_pos y).
  assert (P : ((INR k - s) * exp y) ^ k <= ((INR k + s) * exp (- y)) ^ k) by (apply pow_incr; split; nra).
  rewrite !Rpow_mult_distr, !exp_power in P.
  replace (- (INR k - s)) with (- INR k + INR k * y) by lra.
  replace (- (INR k + s)) with (- INR k + INR k * - y) by lra.
  rewrite !exp_plus. pose proof (exp_pos (- INR k)). nra.
Qed.

(** With F for [poisson_cdf k], F (k - s) + F (k + s) falls as s goes from 0 to k, and ends above 1. *)
Theorem poisson_median (k : nat) (t : R) :
  0 <= t <= INR k -> 1 / 2 <= exp (- t) * sum_f_R0 (fun j => t ^ j / INR (fact j)) k.
Proof.
  intros H. change (1 / 2 <= poisson_cdf k t). pose proof (poisson_cdf_slope k).
  falls (fun s => poisson_cdf k (INR k - s) + poisson_cdf k (INR k + s)) 0 (INR k).
  - intros s Hs. pose proof (density_leans_right k s Hs) as D. unfold Rminus in D.
    pose proof (Rinv_0_lt_compat _ (INR_fact_lt_0 k)). nra.
  - rewrite Rminus_0_r, Rplus_0_r, Rminus_eq_0, poisson_cdf_at_0 in falls.
    pose proof (poisson_cdf_falls k t (INR k)). pose proof (poisson_cdf_nonnegative k (INR k + INR k)). lra.
Qed.

(** Chernoff's step: shrinking the argument by a factor x shrinks the terms after the k-th by x^k. *)
Lemma exp_series_remainder k x u : 0 <= x <= 1 -> 0 <= u -> exp (x * u) <= exp_series k (x * u) + x ^ k * exp u.
Proof.
  intros Hx Hu. assert (0 <= x ^ k) by (apply pow_le; lra).
  assert (B : forall n, exp_series (n + k) (x * u) <= exp_series k (x * u) + x ^ k * exp_series (n + k) u).
  { induction n; unfold exp_series in *; simpl plus.
    - pose proof (cond_pos_sum _ k (fun j => series_term_nonnegative u j Hu)). nra.
    - rewrite !tech5, Rpow_mult_distr. pose proof (series_term_nonnegative u (S (n + k)) Hu).
      assert (x ^ S n <= 1) by (rewrite <- (pow1 (S n)); now apply pow_incr).
      assert (x ^ S (n + k) <= x ^ k) by (rewrite <- Nat.add_succ_l, pow_add; nra). nra. }
  apply Rnot_lt_le. intro G. apply Rlt_Rminus in G. destruct (exp_series_converges (x * u) _ G) as [n Hn].
  specialize (Hn (n + k)%nat ltac:(lia)). apply Rabs_def2 in Hn. specialize (B n).
  pose proof (exp_series_below_exp (n + k) u Hu). nra.
Qed.

Theorem poisson_tail (k : nat) (t : R) :
  0 < t <= INR k -> 1 - poisson_cdf k t <= exp (- ((INR k - t) * (INR k - t)) / (2 * INR k)).
Proof.
  intros H. set (y := 1 - t / INR k). assert (E : t = (1 - y) * INR k) by (unfold y; field; lra). clearbody y.
  assert (Hy : 0 <= y <= 1) by nra. pose proof (exp_pos y). pose proof (exp_pos (- t)).
  pose proof (exp_series_remainder k (1 - y) (INR k) ltac:(lra) ltac:(lra)) as C. rewrite <- E in C.
  assert (P : ((1 - y) * exp y) ^ k <= exp (- (y * y / 2)) ^ k).
  { apply pow_incr. split; [nra | apply complement_below_exp; lra]. }
  rewrite Rpow_mult_distr, !exp_power in P. replace (INR k * y) with (- t + INR k) in P by lra.
  replace (- ((INR k - t) * (INR k - t)) / (2 * INR k)) with (INR k * - (y * y / 2)) by (rewrite E; field; lra).
  rewrite exp_plus in P. assert (exp (- t) * exp t = 1) by now rewrite <- exp_plus, Rplus_opp_l, exp_0.
  unfold poisson_cdf. nra.
Qed.
