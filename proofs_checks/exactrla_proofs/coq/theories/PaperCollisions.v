(** * Duplicates are found

    Let each ballot come up with chance at least q in a draw. [unnoticed j seen] bounds the chance that
    j more draws show no collision. It treats each excess ballot as a separate pair: one that has been
    half seen is missed with chance [misses_one], and any other with chance [misses_pair].

    [unnoticed_step] shows that this bound holds up under one draw. So the proof needs no Poisson process. *)

From Coq Require Import List Reals Lra Lia FMapPositive.
From ExactRLA Require Import Spec Game GameLedger PaperArithmetic PaperAuditor PaperPairs.
Import ListNotations.
Open Scope R_scope.

Lemma sighting_sighted seen i x position j y :
  sighting (sighted seen i x position) j y = if ((j =? i)%nat && (y =? x)%positive)%bool then Some position
    else sighting seen j y.
Proof.
  unfold sighting, sighted, in_batch at 1. destruct (Nat.eqb_spec j i) as [->|H]; simpl.
  - rewrite PositiveMap.gss. destruct (Pos.eqb_spec y x) as [->|H]; [apply PositiveMap.gss|now apply PositiveMap.gso].
  - rewrite PositiveMap.gso; [easy|]. now intros E%SuccNat2Pos.inj.
Qed.

Lemma nothing_sighted i x : sighting (PositiveMap.empty _) i x = None.
Proof. unfold sighting, in_batch. now rewrite !PositiveMap.gempty. Qed.

Lemma one_ballot_a_position {A} (l : list A) p : sum (numbered l) (fun placed => one_if (p =? fst placed)%nat) <= 1.
Proof.
  revert p. induction l as [|x l IH]; intros p; [simpl; lra|]. rewrite numbered_cons. cbn [sum fold_right].
  fold (sum (map (fun p => (S (fst p), snd p)) (numbered l)) (fun placed => one_if (p =? fst placed)%nat)).
  rewrite sum_map. destruct p as [|p]; simpl; [rewrite sum_const|specialize (IH p)]; lra.
Qed.

(** Weierstrass's inequality, Π(1 − b) ≥ 1 − Σb, with the product written as the exponential of a sum. *)
Definition loses_at_most (a b : R) : Prop := 0 <= b /\ 1 - b <= exp a.

Lemma loses_sum {A} (l : list A) f g : (forall x, loses_at_most (f x) (g x)) -> loses_at_most (sum l f) (sum l g).
Proof.
  intros H. unfold loses_at_most in *. induction l as [|x l IH]; simpl; [rewrite exp_0; lra|].
  rewrite exp_plus. specialize (H x). pose proof (exp_pos (f x)). pose proof (exp_pos (sum l f)).
  split; [lra|]. destruct (Rle_dec (g x) 1); nra.
Qed.

Lemma loses_times k b : 0 <= b < 1 -> loses_at_most (INR k * ln (1 - b)) (INR k * b).
Proof.
  intros H. rewrite <- (seq_length k 0). fold (size (seq 0 k)). rewrite <- !sum_const.
  apply loses_sum. intros _. split; [|rewrite exp_ln]; lra.
Qed.

Section Collisions.
  Variables (e : election) (q : R).
  Hypothesis q_range : 0 <= q <= 1 / 2.

  Definition over_excess (f : nat -> identifier -> R) : R :=
    sum (numbered e) (fun ib => sum (labels (snd ib)) (fun x => INR (repeats (snd ib) x) * f (fst ib) x)).

  Definition misses (j : nat) (found : option nat) : R := if found then misses_one q j else misses_pair q j.

  Definition unnoticed (j : nat) (seen : sightings) : R :=
    exp (over_excess (fun i x => ln (misses j (sighting seen i x)))).

  (** The bound after one more answer. *)
  Definition unnoticed_after (j : nat) (seen : sightings) (drawn : answer) : R :=
    match drawn with
    | Ballot i position (Card (Some x) _) _ =>
        match sighting seen i x with
        | None => unnoticed j (sighted seen i x position)
        | Some earlier => one_if (earlier =? position)%nat * unnoticed j seen
        end
    | _ => unnoticed j seen
    end.

  Lemma over_excess_const f c : (forall i x, f i x = c) -> over_excess f = sum e excess * c.
  Proof.
    intros H. rewrite <- (sum_numbered e), <- sum_scale_right. apply sum_ext. intros ib _.
    rewrite excess_by_label, <- sum_scale_right. apply sum_ext. intros. now rewrite H.
  Qed.

  Lemma over_excess_plus f g h : (forall i x, f i x = g i x + h i x) -> over_excess f = over_excess g + over_excess h.
  Proof.
    intros H. unfold over_excess. rewrite <- sum_plus. apply sum_ext. intros ib _.
    rewrite <- sum_plus. apply sum_ext. intros. rewrite H. ring.
  Qed.

  Lemma unnoticed_at_last seen : unnoticed 0 seen = 1.
  Proof.
    unfold unnoticed. rewrite (over_excess_const _ 0), Rmult_0_r; [apply exp_0|]. intros i x.
    rewrite <- ln_1. f_equal. unfold misses, misses_one, misses_pair. destruct (sighting _ _ _); simpl; lra.
  Qed.

  Lemma unnoticed_at_first k : unnoticed k (PositiveMap.empty _) = exp (sum e excess * ln (misses_pair q k)).
  Proof. unfold unnoticed. f_equal. apply over_excess_const. intros. now rewrite nothing_sighted. Qed.

  Variables (j : nat) (seen : sightings).

  Let y := misses_one q j / misses_pair q j.
  Let rate (found : option nat) : R := if found then 1 else 2 * (1 - y).

  Let y_range : 1 / 2 <= y <= 1.
  Proof. pose proof (misses_range q j q_range). split; [apply -> le_div|apply -> div_le]; lra. Qed.

  Let rate_range found : 0 <= rate found <= 1.
  Proof. pose proof y_range. destruct found; simpl; lra. Qed.

  Let one_more_draw :
    unnoticed j seen * (1 - q * over_excess (fun i x => rate (sighting seen i x))) <= unnoticed (S j) seen.
  Proof.
    unfold unnoticed. pose proof (misses_range q j q_range).
    rewrite (over_excess_plus (fun i x => ln (misses (S j) _)) (fun i x => ln (misses j (sighting seen i x)))
      (fun i x => ln (1 - q * rate (sighting seen i x)))), exp_plus.
    - apply Rmult_le_compat_l; [left; apply exp_pos|]. unfold over_excess. rewrite <- sum_scale.
      apply loses_sum. intros ib. rewrite <- sum_scale. apply loses_sum. intros x.
      rewrite <- Rmult_assoc, (Rmult_comm q (INR _)), Rmult_assoc.
      apply loses_times. pose proof (rate_range (sighting seen (fst ib) x)). nra.
    - intros i x. pose proof (rate_range (sighting seen i x)).
      rewrite <- ln_mult by (try nra; destruct (sighting _ _ _); simpl; lra). f_equal.
      destruct (sighting _ _ _); simpl; unfold y, misses_one, misses_pair in *; simpl; field; lra.
  Qed.

  Let first_sighting i b x position : In (i, b) (numbered e) -> In x (labels b) -> sighting seen i x = None ->
    unnoticed j (sighted seen i x position) <= unnoticed j seen * y ^ repeats b x.
  Proof.
    intros Hb Hx Hs. pose proof y_range. pose proof (misses_range q j q_range).
    assert (0 <= - ln y) by (pose proof (exp_ineq1_le (ln y)) as L; rewrite exp_ln in L; lra).
    set (gain i' x' := one_if ((i' =? i)%nat && (x' =? x)%positive) * - ln y).
    assert (each : forall b' i' x', 0 <= INR (repeats b' x') * gain i' x').
    { intros. apply Rmult_le_pos, Rmult_le_pos; [apply pos_INR|apply one_if_range|easy]. }
    assert (INR (repeats b x) * - ln y <= over_excess gain).
    { eapply Rle_trans, (term_le_sum _ _ (i, b)); [|intros; apply sum_nonneg|]; auto.
      eapply Rle_trans, (term_le_sum _ _ x); auto. unfold gain. simpl. rewrite Nat.eqb_refl, Pos.eqb_refl. simpl.
      lra. }
    rewrite <- Rpower_pow by lra. unfold unnoticed, Rpower. rewrite <- exp_plus. apply exp_monotone.
    rewrite (over_excess_plus (fun i' x' => ln (misses j (sighting seen i' x')))
      (fun i' x' => ln (misses j (sighting (sighted seen i x position) i' x'))) gain); [lra|].
    intros i' x'. unfold gain. rewrite sighting_sighted.
    destruct (Nat.eqb_spec i' i), (Pos.eqb_spec x' x); simpl; try lra. subst. rewrite Hs. simpl.
    unfold y, Rdiv. rewrite ln_mult, ln_Rinv; try apply Rinv_0_lt_compat; lra.
  Qed.

  (** The share of the bound that is lost when a ballot is drawn. *)
  Let by_label i b x : R := if sighting seen i x then 1 else 1 - y ^ repeats b x.
  Let is_same i position x : R := match sighting seen i x with Some p => one_if (p =? position)%nat | None => 0 end.
  Let loss i b (placed : nat * card) : R :=
    match imprint (snd placed) with Some x => by_label i b x - is_same i (fst placed) x | None => 0 end.

  Let labelled b p c x : In (p, c) (numbered (paper b)) -> imprint c = Some x -> In x (labels b).
  Proof.
    intros H%in_numbered%nth_error_In E. apply in_labels, in_flat_map. exists c. rewrite E. simpl. auto.
  Qed.

  Let loss_nonneg i b placed : 0 <= loss i b placed.
  Proof.
    unfold loss, by_label, is_same. destruct (imprint _) as [x|]; [|lra]. pose proof y_range.
    destruct (sighting _ _ _) as [p|]; [pose proof (one_if_range (p =? fst placed)%nat); lra|].
    pose proof (pow_incr y 1 (repeats b x) ltac:(lra)) as P. rewrite pow1 in P. lra.
  Qed.

  Let batch_loss i b :
    sum (labels b) (fun x => INR (repeats b x) * rate (sighting seen i x)) <= sum (numbered (paper b)) (loss i b).
  Proof.
    assert (same_nonneg : forall p x, 0 <= is_same i p x).
    { intros. unfold is_same. destruct (sighting _ _ _); [apply one_if_range|lra]. }
    apply Rle_trans with (sum (imprints (paper b)) (by_label i b)
      - sum (numbered (paper b)) (fun placed => sum (labels b) (is_same i (fst placed)))).
    - rewrite sum_by_label, sum_swap, <- sum_minus. apply sum_le. intros x _. unfold by_label, is_same.
      destruct (sighting seen i x) as [p|]; simpl.
      + pose proof (one_ballot_a_position (paper b) p). lra.
      + rewrite sum_const. pose proof (class_beats_pairs y (repeats b x) y_range). lra.
    - unfold imprints. rewrite sum_flat_map, <- (sum_numbered (paper b)), <- sum_minus. apply sum_le.
      intros [p c] H. unfold loss. simpl. destruct (imprint c) as [x|] eqn:E; simpl.
      + pose proof (term_le_sum (labels b) (is_same i p) x ltac:(auto) ltac:(eauto)). lra.
      + pose proof (sum_nonneg (labels b) (is_same i p) ltac:(auto)). lra.
  Qed.

  Variable w : batch -> N.
  Let share b := real (w b) / sum e (fun b => real (w b)).
  Hypothesis some_weight : 0 < sum e (fun b => real (w b)).
  Hypothesis likely : forall b, In b e -> q * size (paper b) <= share b.

  Let batch_step i b : In (i, b) (numbered e) ->
    share b * over_ballots e i [] (unnoticed_after j seen)
    <= unnoticed j seen * (share b - q * sum (numbered (paper b)) (loss i b)).
  Proof.
    intros Hb. pose proof (likely b (in_combine_r _ _ _ _ Hb)) as L.
    assert (U : 0 < unnoticed j seen) by apply exp_pos.
    assert (S : sum (numbered (paper b)) (fun placed => unnoticed_after j seen (shown e i placed))
      <= unnoticed j seen * (size (numbered (paper b)) - sum (numbered (paper b)) (loss i b))).
    { rewrite <- (Rmult_1_r (size _)), <- sum_const, <- sum_minus, <- sum_scale. apply sum_le.
      intros [p [[x|] v]] H; unfold loss, by_label, is_same; simpl; [|lra].
      destruct (sighting seen i x) eqn:E; [lra|].
      pose proof (first_sighting i b x p Hb (labelled b p _ x H eq_refl) E). lra. }
    pose proof (sum_nonneg (numbered (paper b)) (loss i b) ltac:(auto)) as P.
    unfold size in L. rewrite <- numbered_length in L. fold (size (numbered (paper b))) in L.
    unfold over_ballots, average. rewrite remaining_at_first, (batch_at_numbered e i b Hb).
    destruct (numbered (paper b)) as [|first others] eqn:E; [simpl; lra|].
    pose proof (size_at_least_1 (first :: others) ltac:(easy)). set (n := size _) in *.
    set (lost := sum _ (loss i b)) in *.
    apply (le_div q (share b) n) in L; [|lra]. apply Rle_trans with (share b / n * (unnoticed j seen * (n - lost))).
    - unfold Rdiv. rewrite (Rmult_comm _ (/ n)), <- Rmult_assoc. apply Rmult_le_compat_l; [lra|easy].
    - replace (share b) with (share b / n * n) at 2 by (field; lra). assert (0 <= unnoticed j seen * lost) by nra.
      nra.
  Qed.

  Theorem unnoticed_step : expected e (DrawBallot (map w e)) (unnoticed_after j seen) <= unnoticed (S j) seen.
  Proof.
    eapply Rle_trans, one_more_draw. cbn [expected]. rewrite over_batches_by.
    replace 1 with (sum (numbered e) (fun ib => share (snd ib))) at 1
      by (rewrite sum_numbered; unfold share, Rdiv; rewrite sum_scale_right; field; lra).
    unfold over_excess. rewrite <- sum_scale, <- sum_minus, <- sum_scale. apply sum_le. intros [i b] Hb. simpl.
    eapply Rle_trans; [apply (batch_step i b Hb)|]. apply Rmult_le_compat_l; [left; apply exp_pos|].
    pose proof (batch_loss i b). nra.
  Qed.
End Collisions.
