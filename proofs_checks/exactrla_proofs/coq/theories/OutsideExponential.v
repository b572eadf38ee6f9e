(** Inequalities for the exponential function.

    The tangent 1 + a <= exp a is the standard library's [exp_ineq1_le]. Each of the finer bounds holds
    at 0, and goes on holding because a derivative has the right sign ([nonpositive_slope_falls]). *)

From Coq Require Import Reals Lra.
Open Scope R_scope.

(** * Derivatives *)

Definition has_slope (f f' : R -> R) : Prop := forall x, derivable_pt_lim f x (f' x).

Lemma slope_constant a : has_slope (fun _ => a) (fun _ => 0).
Proof. intro. apply derivable_pt_lim_const. Qed.

Lemma slope_identity : has_slope (fun x => x) (fun _ => 1).
Proof. intro. apply derivable_pt_lim_id. Qed.

Lemma slope_opposite f f' : has_slope f f' -> has_slope (fun x => - f x) (fun x => - f' x).
Proof. intros F x. now apply (derivable_pt_lim_opp f). Qed.

Lemma slope_plus f g f' g' :
  has_slope f f' -> has_slope g g' -> has_slope (fun x => f x + g x) (fun x => f' x + g' x).
Proof. intros F G x. now apply (derivable_pt_lim_plus f g). Qed.

Lemma slope_times f g f' g' :
  has_slope f f' -> has_slope g g' -> has_slope (fun x => f x * g x) (fun x => f' x * g x + f x * g' x).
Proof. intros F G x. now apply (derivable_pt_lim_mult f g). Qed.

Lemma slope_chain f g f' g' :
  has_slope f f' -> has_slope g g' -> has_slope (fun x => f (g x)) (fun x => f' (g x) * g' x).
Proof. intros F G x. now apply (derivable_pt_lim_comp g f). Qed.

Lemma slope_ext f f' g : has_slope f f' -> (forall x, f' x = g x) -> has_slope f g.
Proof. intros F E x. now rewrite <- E. Qed.

Ltac differentiate :=
  unfold Rminus, Rdiv;
  repeat match goal with
  | |- has_slope (fun _ => ?a) _ => apply (slope_constant a)
  | |- has_slope (fun x => x) _ => apply slope_identity
  | |- has_slope (fun x => - @?f x) _ => apply (slope_opposite f)
  | |- has_slope (fun x => @?f x + @?g x) _ => apply (slope_plus f g)
  | |- has_slope (fun x => @?f x * @?g x) _ => apply (slope_times f g)
  | |- has_slope (fun x => exp (@?g x)) _ => eapply (slope_chain exp g exp _ derivable_pt_lim_exp)
  | |- has_slope (fun x => @?g x ^ ?n) _ =>
      eapply (slope_chain (fun y => y ^ n) g _ _ (fun y => derivable_pt_lim_pow y n))
  | H : has_slope ?f _ |- has_slope (fun x => ?f (@?g x)) _ => eapply (slope_chain f g _ _ H)
  end.

Lemma nonpositive_slope_falls f f' a b :
  has_slope f f' -> a <= b -> (forall x, a <= x <= b -> f' x <= 0) -> f b <= f a.
Proof.
  intros F [H | ->] S; [| lra].
  destruct (MVT_cor2 f f' a b H (fun x _ => F x)) as (c & E & ?). assert (f' c <= 0) by (apply S; lra). nra.
Qed.

(** Adds f b <= f a to the context, and first asks for the sign of the derivative between a and b. *)
Ltac falls f a b :=
  let H := fresh "falls" in
  assert (H : f b <= f a);
  [eapply (nonpositive_slope_falls f); [differentiate | lra | simpl] | cbv beta in H].

(** * The inequalities *)

Lemma exp_monotone a b : a <= b -> exp a <= exp b.
Proof. intros [H | ->]; [left; now apply exp_increasing | lra]. Qed.

Lemma exp_power a k : exp a ^ k = exp (INR k * a).
Proof.
  induction k; [simpl; now rewrite Rmult_0_l, exp_0 |].
  rewrite S_INR. simpl. rewrite IHk, <- exp_plus. f_equal. ring.
Qed.

Lemma exp_below_quadratic a : 0 <= a -> exp (- a) <= 1 - a + a * a / 2.
Proof.
  intros. falls (fun x => exp (- x) + x - x * x / 2) 0 a.
  - intros x _. pose proof (exp_ineq1_le (- x)). lra.
  - rewrite Ropp_0, exp_0 in falls. lra.
Qed.

Lemma exp_taylor a : 0 <= a -> 1 - a + a * a / 2 - a * a * a / 6 <= exp (- a) <= 1 - a + a * a / 2.
Proof.
  intros. split; [| now apply exp_below_quadratic].
  falls (fun x => - x + x * x / 2 - x * x * x / 6 - exp (- x)) 0 a.
  - intros x [? _]. pose proof (exp_below_quadratic x). lra.
  - rewrite Ropp_0, exp_0 in falls. lra.
Qed.

Lemma exp_below_ratio y : 0 <= y -> (1 - y) * exp y <= (1 + y) * exp (- y).
Proof.
  intros. falls (fun x => (1 - x) * exp x - (1 + x) * exp (- x)) 0 y.
  - intros x [? _]. assert (exp (- x) <= exp x) by (apply exp_monotone; lra). nra.
  - rewrite Ropp_0 in falls. lra.
Qed.

Lemma complement_below_exp y : 0 <= y -> (1 - y) * exp y <= exp (- (y * y / 2)).
Proof.
  intros. falls (fun x => (1 - x) * exp (x + x * x / 2)) 0 y.
  - intros x _. set (e := exp _). assert (0 < e) by apply exp_pos. nra.
  - replace (0 + 0 * 0 / 2) with 0 in falls by lra. rewrite exp_0, exp_plus in falls. rewrite exp_Ropp.
    pose proof (exp_pos (y * y / 2)). apply Rmult_le_reg_r with (exp (y * y / 2)); [| rewrite Rinv_l]; lra.
Qed.

(** * The series *)

Definition exp_series (k : nat) (t : R) : R := sum_f_R0 (fun j => t ^ j / INR (fact j)) k.

Lemma series_term_nonnegative t j : 0 <= t -> 0 <= t ^ j / INR (fact j).
Proof. intros. apply Rmult_le_pos; [now apply pow_le | left; apply Rinv_0_lt_compat, INR_fact_lt_0]. Qed.

Lemma exp_series_converges t : Un_cv (fun n => exp_series n t) (exp t).
Proof.
  intros e He. destruct (proj2_sig (exist_exp t) e He) as [n0 H]. exists n0. intros n Hn.
  unfold exp_series. erewrite sum_eq; [apply (H n Hn) |]. intros. apply Rmult_comm.
Qed.

Lemma exp_series_below_exp k t : 0 <= t -> exp_series k t <= exp t.
Proof. intros. apply sum_incr; [apply exp_series_converges | intro; now apply series_term_nonnegative]. Qed.
