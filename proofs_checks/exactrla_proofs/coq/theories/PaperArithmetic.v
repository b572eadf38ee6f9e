(** * Rational arithmetic that errs on the safe side

    - [root_above x] is at least √x.
    - [decay_above x] is at least e^(−x).
    - A [wealth] is a long product, rounded down so that it stays short.
    - The tactic [to_reals] turns rational formulas into real ones. *)

From Coq Require Import QArith Qminmax Qround Qreals Reals Lra Lia.
From ExactRLA Require Spec.
From ExactRLA Require Export OutsideExponential.
Open Scope R_scope.

Definition rational (n : N) : Q := inject_Z (Z.of_N n).
Definition Qlt_bool (x y : Q) : bool := negb (Qle_bool y x).
Infix "<=?" := Qle_bool (at level 70) : Q_scope.
Infix "<?" := Qlt_bool (at level 70) : Q_scope.

Lemma Q2R_inverse x : Q2R (/ x) = / Q2R x.
Proof.
  destruct (Qeq_dec x 0) as [E|E]; [|now apply Q2R_inv].
  rewrite E, RMicromega.Q2R_0, Rinv_0. apply RMicromega.Q2R_0.
Qed.
Lemma Q2R_quotient x y : Q2R (x / y) = Q2R x / Q2R y.
Proof. unfold Qdiv. now rewrite Q2R_mult, Q2R_inverse. Qed.
Lemma Q2R_whole z : Q2R (z # 1) = IZR z.
Proof. unfold Q2R. simpl. field. Qed.
Lemma Q2R_inject z : Q2R (inject_Z z) = IZR z.
Proof. apply Q2R_whole. Qed.
Lemma rational_real n : Q2R (rational n) = Spec.real n.
Proof. apply Q2R_inject. Qed.
Lemma Q2R_reduced x : Q2R (Qred x) = Q2R x.
Proof. apply Qeq_eqR, Qred_correct. Qed.
Lemma Qle_bool_real x y : (x <=? y)%Q = true <-> Q2R x <= Q2R y.
Proof. rewrite Qle_bool_iff. split; auto using Qle_Rle, Rle_Qle. Qed.
Lemma Qlt_bool_real x y : (x <? y)%Q = true <-> Q2R x < Q2R y.
Proof. unfold Qlt_bool. rewrite Bool.negb_true_iff, <- Bool.not_true_iff_false, Qle_bool_real. lra. Qed.
Lemma Q2R_min x y : Q2R (Qmin x y) = Rmin (Q2R x) (Q2R y).
Proof.
  destruct (Q.min_spec_le x y) as [[H%Qle_Rle ->]|[H%Qle_Rle ->]]; now rewrite ?Rmin_left + rewrite Rmin_right.
Qed.
Lemma Q2R_max x y : Q2R (Qmax x y) = Rmax (Q2R x) (Q2R y).
Proof.
  destruct (Q.max_spec_le x y) as [[H%Qle_Rle ->]|[H%Qle_Rle ->]]; now rewrite ?Rmax_left + rewrite Rmax_right.
Qed.

#[export] Hint Rewrite Q2R_quotient Q2R_minus Q2R_plus Q2R_mult Q2R_opp Q2R_inverse Q2R_min Q2R_max Q2R_reduced
  Q2R_inject Q2R_whole : to_reals.

Ltac split_checks :=
  repeat match goal with
  | H : (_ && _)%bool = true |- _ => apply andb_prop in H; destruct H
  | H : Qle_bool _ _ = true |- _ => apply Qle_bool_real in H
  | H : Qlt_bool _ _ = true |- _ => apply Qlt_bool_real in H
  end.
Ltac to_reals := split_checks; unfold rational in *; autorewrite with to_reals in *.

Lemma le_div x y z : 0 < z -> x * z <= y <-> x <= y / z.
Proof. intros H. replace y with (y / z * z) at 1 by (field; lra). split; nra. Qed.

Lemma div_le x y z : 0 < z -> x <= y * z <-> x / z <= y.
Proof. intros H. replace x with (x / z * z) at 1 by (field; lra). split; nra. Qed.

Lemma quotient_below (a b : Z) : (0 < b)%Z -> IZR (a / b) <= IZR a / IZR b.
Proof.
  intros H. apply le_div; [now apply IZR_lt|]. rewrite <- mult_IZR. apply IZR_le.
  rewrite Z.mul_comm. now apply Z.mul_div_le.
Qed.

(** Roots and exponentials are computed in multiples of 1/[grain]. *)
Definition grain : positive := 2 ^ 128.

(** ** Square roots *)

Definition root_above (x : Q) : Q :=
  Qred (Z.sqrt_up (Qnum x * QDen x * (Zpos grain * Zpos grain)) # (Qden x * grain)).

Lemma root_above_spec x : 0 <= Q2R (root_above x) /\ Q2R x <= Q2R (root_above x) * Q2R (root_above x).
Proof.
  unfold root_above. rewrite Q2R_reduced, <- Q2R_mult, <- RMicromega.Q2R_0. generalize grain. intros g.
  set (a := (_ * _ * _)%Z). pose proof (Z.sqrt_up_nonneg a).
  assert (a <= Z.sqrt_up a * Z.sqrt_up a)%Z by (destruct (Z_lt_le_dec 0 a); [now apply Z.sqrt_up_spec|nia]).
  split; apply Qle_Rle; unfold Qle; simpl; [lia|]. rewrite !Pos2Z.inj_mul.
  apply Z.le_trans with (a * QDen x)%Z; [unfold a; lia|nia].
Qed.

(** ** The exponential *)

(** Taylor's series of e^x from its [j]th [term] on, with each term rounded down. *)
Fixpoint series (x : Q) (fuel : nat) (j term : Z) : Z :=
  match fuel, term with
  | S more, Zpos _ => term + series x more (j + 1) (term * Qnum x / (QDen x * (j + 1)))
  | _, _ => 0
  end%Z.

Definition decay_above (x : Q) : Q :=
  let rounded := Qfloor (Qmin x 200 * inject_Z (Zpos grain)) # grain in
  let growth := series rounded 400 0 (Zpos grain) in
  if ((0 <=? rounded)%Q && (0 <? growth)%Z)%bool then (inject_Z (Zpos grain) / inject_Z growth)%Q else 1%Q.

Local Notation taylor_term x j := (x ^ j / INR (fact j)).

Lemma series_below x g fuel : 0 <= Q2R x -> 0 <= g -> forall j term,
  IZR term <= g * taylor_term (Q2R x) j ->
  IZR (series x fuel (Z.of_nat j) term)
  <= g * (exp (Q2R x) - exp_series j (Q2R x) + taylor_term (Q2R x) j).
Proof.
  intros Hx Hg. induction fuel as [|fuel IH]; intros j term H;
    pose proof (exp_series_below_exp j _ Hx); pose proof (series_term_nonnegative _ j Hx); cbn [series]; [nra|].
  destruct term as [|p|p]; try nra. rewrite plus_IZR.
  replace (Z.of_nat j + 1)%Z with (Z.of_nat (S j)) by lia.
  eapply Rle_trans; [apply Rplus_le_compat; [exact H|apply IH]|unfold exp_series; cbn [sum_f_R0]; lra].
  eapply Rle_trans; [apply quotient_below; lia|]. rewrite !mult_IZR, <- INR_IZR_INZ.
  assert (0 < INR (S j)) by (apply lt_0_INR; lia). pose proof (INR_fact_lt_0 j).
  assert (0 < IZR (QDen x)) by now apply IZR_lt.
  apply Rle_trans with (IZR (Zpos p) * (Q2R x / INR (S j))); [right; unfold Q2R; field; lra|].
  eapply Rle_trans; [apply Rmult_le_compat_r, H; apply le_div; lra|].
  right. rewrite fact_simpl, mult_INR. cbn [pow]. field. lra.
Qed.

Lemma decay_above_spec x : 0 <= Q2R x -> exp (- Q2R x) <= Q2R (decay_above x).
Proof.
  intros Hx. unfold decay_above. generalize grain 400%nat. intros g fuel. cbv zeta. set (r := _ # g).
  assert (Hg : 0 < IZR (Zpos g)) by now apply IZR_lt.
  assert (Hr : Q2R r <= Q2R x).
  { apply (div_le (IZR (Qnum r)) _ _ Hg). cbn [Qnum r]. rewrite <- Q2R_inject.
    eapply Rle_trans; [apply Qle_Rle, Qfloor_le|]. to_reals. apply Rmult_le_compat_r, Rmin_l. lra. }
  clearbody r. destruct (_ && _)%bool eqn:E; to_reals; [|rewrite <- exp_0; apply exp_monotone; lra].
  apply Z.ltb_lt, IZR_lt in H0. apply le_div; [easy|].
  pose proof (series_below r (IZR (Zpos g)) fuel H (Rlt_le _ _ Hg) 0 (Zpos g)) as below.
  unfold exp_series in below. simpl in below. specialize (below ltac:(lra)). apply exp_monotone in Hr.
  rewrite exp_Ropp, Rmult_comm. apply div_le; [apply exp_pos|nra].
Qed.

(** ** Wealth

    A wealth stands for [ratio] · 2^[exponent]. It is exact until a part of the ratio passes 256 bits.
    Then it is rounded down, by less than one part in 2^94. *)

Record wealth := Wealth { ratio : Q; exponent : Z }.

Definition worth (w : wealth) : R := Q2R (ratio w) * powerRZ 2 (exponent w).
Definition spare_bits (n : Z) : Z := if (Z.log2 n <? 256)%Z then 0 else Z.log2 n - 96.

Definition shortened (w : wealth) : wealth :=
  let (top, bottom) := (Qnum (ratio w), QDen (ratio w)) in
  let (i, j) := (spare_bits top, spare_bits bottom) in
  Wealth (Z.shiftr top i # Z.to_pos (Z.shiftr (bottom - 1) j + 1)) (exponent w + i - j).

Definition times (factor : Q) (w : wealth) : wealth := shortened (Wealth (factor * ratio w) (exponent w)).

(** Whether the wealth is at least 1/α. *)
Definition reaches (alpha : Q) (w : wealth) : bool :=
  (QDen alpha * QDen (ratio w) <=? Z.shiftl (Qnum alpha * Qnum (ratio w)) (exponent w))%Z.

Lemma two_to_the i : (0 <= i)%Z -> powerRZ 2 i = IZR (2 ^ i).
Proof. intros H. rewrite <- (Z2Nat.id i H), <- pow_powerRZ. apply pow_IZR. Qed.

Lemma shifted_below a i : IZR (Z.shiftl a i) <= IZR a * powerRZ 2 i.
Proof.
  destruct (Z_le_gt_dec 0 i).
  - rewrite Z.shiftl_mul_pow2, mult_IZR, two_to_the by easy. lra.
  - rewrite Z.shiftl_div_pow2 by lia. replace i with (- - i)%Z at 2 by lia.
    rewrite powerRZ_neg', two_to_the by lia. apply quotient_below. lia.
Qed.

Lemma reaches_spec alpha w : reaches alpha w = true -> 1 <= Q2R alpha * worth w.
Proof.
  unfold reaches, worth. intros H%Z.leb_le%IZR_le. eapply Rle_trans in H; [|apply Rle_refl].
  pose proof (Rle_trans _ _ _ H (shifted_below _ _)) as B. rewrite <- Rmult_assoc, <- Q2R_mult.
  unfold Q2R. cbn [Qmult Qnum Qden]. rewrite Rmult_assoc, (Rmult_comm (/ _)), <- Rmult_assoc.
  apply le_div; [now apply IZR_lt|]. rewrite Pos2Z.inj_mul. lra.
Qed.

Lemma shortened_spec w : 0 <= worth w -> 0 <= worth (shortened w) <= worth w.
Proof.
  destruct w as [[top bottom] e]. unfold worth, shortened, Q2R. cbn [ratio exponent Qnum Qden].
  assert (spare : forall n, (0 <= spare_bits n)%Z)
    by (intros; unfold spare_bits; destruct (Z.ltb_spec (Z.log2 n) 256); lia).
  generalize (spare top) (spare (Zpos bottom)). generalize (spare_bits top) (spare_bits (Zpos bottom)).
  intros i j Hi Hj H. unfold Z.sub at 2 4.
  rewrite !Z.shiftr_div_pow2, !powerRZ_add, powerRZ_neg', (two_to_the i), (two_to_the j) by (lia || lra).
  assert (I : (0 < 2 ^ i)%Z) by lia. assert (J : (0 < 2 ^ j)%Z) by lia.
  assert (E : 0 < powerRZ 2 e) by (apply powerRZ_lt; lra).
  assert (B : 0 < IZR (Zpos bottom)) by now apply IZR_lt.
  assert (T : (0 <= top)%Z).
  { apply le_IZR. rewrite <- (Rmult_0_l (IZR (Zpos bottom))). apply le_div; [easy|]. unfold Rdiv. nra. }
  set (a := (top / _)%Z). set (b := (_ / _ + 1)%Z).
  assert (Ha : (0 <= a * 2 ^ i <= top)%Z)
    by (unfold a; pose proof (Z.mul_div_le top _ I); pose proof (Z.div_pos top _ T I); nia).
  assert (Hb : (Zpos bottom <= b * 2 ^ j)%Z) by (unfold b; pose proof (Z.mul_succ_div_gt (Zpos bottom - 1) _ J); lia).
  rewrite Z2Pos.id by nia. destruct Ha as [A0%IZR_le A1%IZR_le]. apply IZR_le in Hb. apply IZR_lt in J.
  rewrite mult_IZR in *.
  replace (IZR a * _ * _) with (IZR a * IZR (2 ^ i) * / (IZR b * IZR (2 ^ j)) * powerRZ 2 e) by (field; nra).
  assert (0 < / (IZR b * IZR (2 ^ j)) <= / IZR (Zpos bottom))
    by (split; [apply Rinv_0_lt_compat; lra|now apply Rinv_le_contravar]).
  split; [apply Rmult_le_pos|apply Rmult_le_compat_r]; nra.
Qed.

Lemma times_spec factor w : 0 <= Q2R factor -> 0 <= worth w -> 0 <= worth (times factor w) <= Q2R factor * worth w.
Proof.
  intros Hf Hw. unfold times. set (exact := Wealth _ _).
  assert (E : worth exact = Q2R factor * worth w) by (unfold worth; simpl; rewrite Q2R_mult; ring).
  rewrite <- E. apply shortened_spec. nra.
Qed.
