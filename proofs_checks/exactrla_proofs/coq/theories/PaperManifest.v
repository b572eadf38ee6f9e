(** * What the checks on batch sizes establish

    - [coarse_check]: trusted coarse counts that pass CheckManifest put every batch within Δ.
    - [total_range] and [distance]: if also the batches outside δ hold at most a share p of the rows,
      the true total is in Theorem 5's range, and draws by rows are within Γ of uniform. *)

From Coq Require Import Bool List QArith Qreals Reals Lra.
From ExactRLA Require Import Spec GameSums PaperArithmetic PaperDesign PaperAuditor PaperReweighting.
Open Scope R_scope.

Definition row_count (b : batch) : N := N.of_nat (length (rows b)).
Definition ballot_count (b : batch) : N := N.of_nat (length (paper b)).
Notation m := (fun b => size (rows b)).
Notation n := (fun b => size (paper b)).

Lemma Theta_spec t : 0 <= Q2R t -> exists r, 1 <= r /\ 1 + Q2R t <= r * r /\ Q2R (Theta t) = (r - 1) / (r + 1).
Proof.
  intros H. unfold Theta. destruct (root_above_spec (1 + t)) as [? ?]. set (r := root_above _) in *. clearbody r.
  exists (Q2R r). cbv zeta. to_reals. repeat split; nra.
Qed.

Section Manifest.
  Variable d : design.
  Hypothesis fits : model_fits d = true.

  Local Notation δ := (Q2R (delta d)).
  Local Notation Δ := (Q2R (Delta d)).
  Local Notation p := (Q2R (p_tv d)).

  Definition within_Delta (b : batch) : Prop :=
    Q2R (least_ratio d) * m b <= n b <= (1 + Q2R (upper d (Delta d))) * m b.
  Definition is_bad (b : batch) : bool := negb (bound_size d (row_count b) (ballot_count b)).

  Lemma good_batch b : is_bad b = false -> m b / (1 + δ) <= n b <= (1 + Q2R (upper d (delta d))) * m b.
  Proof.
    unfold is_bad, bound_size. intros H%negb_false_iff. to_reals. unfold size. rewrite <- !real_of_nat. easy.
  Qed.

  Lemma parameter_ranges :
    0 <= δ /\ 0 <= Δ /\ 0 <= p <= 1 /\ 0 <= Q2R (upper d (Delta d)) /\
    Q2R (upper d (delta d)) <= Q2R (upper d (Delta d)) /\
    0 <= Q2R (least_ratio d) <= 1 / (1 + δ) /\ (p < 1 \/ 0 < Q2R (least_ratio d)).
  Proof.
    pose proof fits as F. unfold model_fits in F. unfold upper, least_ratio.
    split_checks. rewrite Q2R_whole in *. assert (0 < / (1 + δ)) by (apply Rinv_0_lt_compat; lra).
    assert (0 < / (1 + Δ)) by (apply Rinv_0_lt_compat; lra).
    assert (δ <= Δ -> / (1 + Δ) <= / (1 + δ)) by (intros; apply Rinv_le_contravar; lra).
    destruct (manifest_model d); to_reals; easy || lra.
  Qed.

  Theorem coarse_check b c :
    trusts (manifest_model d) Δ (real c) (n b) -> check_manifest d (row_count b) c = true -> within_Delta b.
  Proof.
    destruct parameter_ranges as (_ & HD & _). pose proof fits as F.
    pose proof (real_nonneg c). pose proof (size_nonneg (rows b)). pose proof (size_nonneg (paper b)).
    assert (Hs : 0 < sqrt (1 + Δ)) by (apply sqrt_lt_R0; lra).
    pose proof (sqrt_sqrt (1 + Δ) ltac:(lra)) as square.
    assert (near : forall x y, 0 <= y -> x * x <= (1 + Δ) * (y * y) -> x <= sqrt (1 + Δ) * y).
    { intros x y Hy Hxy. apply Rsqr_incr_0_var; [unfold Rsqr|]; nra. }
    assert (low : m b <= sqrt (1 + Δ) * real c -> real c / sqrt (1 + Δ) <= n b -> 1 / (1 + Δ) * m b <= n b).
    { intros ? ?%div_le; [|easy]. cut (m b / (1 + Δ) <= n b); [lra|]. apply div_le; nra. }
    unfold trusts, check_manifest, within_Delta, least_ratio, upper, model_fits in *.
    destruct (manifest_model d); intros T C; to_reals; try easy;
      fold (real c) (real (row_count b)) in *; unfold row_count in *; rewrite real_of_nat in *;
      fold (size (rows b)) in *.
    - split; [apply low; [apply near|]; easy|]. assert (real c <= sqrt (1 + Δ) * m b) by now apply near. nra.
    - split; [apply low; [apply near|]; easy|lra].
    - lra.
  Qed.

  Lemma size_floor_positive : 0 < Q2R (size_floor d).
  Proof.
    destruct parameter_ranges as (? & _ & ? & _ & _ & ? & ?). unfold size_floor. to_reals.
    assert (0 < / (1 + δ)) by (apply Rinv_0_lt_compat; lra). unfold Rdiv in *. nra.
  Qed.

  Variable e : election.
  Hypothesis trusted : forall b, In b e -> within_Delta b.
  Hypothesis some_rows : 0 < sum e m.
  Hypothesis few_bad : sum e (fun b => one_if (is_bad b) * m b) <= p * sum e m.

  Theorem total_range : Q2R (size_floor d) * sum e m <= sum e n <= (1 + Q2R (epsilon d)) * sum e m.
  Proof.
    destruct parameter_ranges as (_ & _ & _ & _ & ? & ? & _). unfold size_floor, epsilon. to_reals.
    set (z := Q2R (least_ratio d)) in *. set (U := Q2R (upper d (Delta d))) in *.
    set (u := Q2R (upper d (delta d))) in *. set (B := sum e (fun b => _ * _)) in *.
    assert (1 / (1 + δ) * sum e m - (1 / (1 + δ) - z) * B <= sum e n /\
            sum e n <= (1 + u) * sum e m + (U - u) * B); [|split; nra].
    unfold B. rewrite <- !sum_scale, <- sum_minus, <- sum_plus. split; apply sum_le; intros b Hb;
      pose proof (trusted b Hb) as T; pose proof (good_batch b) as G; unfold within_Delta in T;
      fold z U u in T, G; (destruct (is_bad b); [|specialize (G eq_refl)]); simpl; lra.
  Qed.

  Lemma some_ballots : 0 < sum e n.
  Proof. pose proof total_range. pose proof size_floor_positive. nra. Qed.

  Lemma distance_above g : (forall b, 0 <= g b <= 1) ->
    sum e (fun b => n b * g b) / sum e n - sum e (fun b => m b * g b) / sum e m <= Q2R (Gamma d).
  Proof.
    intros Hg. pose proof some_ballots. destruct parameter_ranges as (Hd & HD & Hp & _ & _ & Hz & _).
    assert (signs : forall b, In b e -> 0 <= m b /\ 0 <= n b /\ 0 <= g b <= 1) by auto using size_nonneg.
    pose proof (fun v r chi H => two_reweightings e m n v g is_bad δ p r chi H some_rows some_ballots few_bad signs)
      as bound.
    assert (each : forall b, In b e -> 0 <= m b /\ 0 <= n b /\ within_Delta b /\
      (is_bad b = false -> m b <= n b * (1 + δ) /\ n b <= (1 + Q2R (upper d (delta d))) * m b)).
    { intros b Hb. do 3 (split; [auto using size_nonneg|]). intros G%good_batch. split; [apply div_le; lra|easy]. }
    destruct (Theta_spec _ Hd) as (r & Hr & square & Er).
    pose proof fits as F. unfold Gamma, exceptional_mass, model_fits, within_Delta, least_ratio, upper in *.
    assert (inverse : 1 / (1 + Δ) * (1 + Δ) = 1) by (field; lra).
    destruct (manifest_model d); to_reals; try easy; rewrite ?Er.
    - replace (δ / (2 + δ)) with ((1 + δ - 1) / (1 + δ + 1)) by (field; lra).
      apply (bound (fun b => if is_bad b then m b else n b)); [lra|]. intros b (? & ? & ? & G)%each. to_reals.
      assert (1 - Δ <= 1 / (1 + Δ)) by nra. assert (0 <= δ * δ) by nra.
      destruct (is_bad b); [|specialize (G eq_refl)]; repeat split; nra.
    - apply Rmin_glb.
      + destruct (Theta_spec _ HD) as (r' & Hr' & square' & ->).
        eapply Rle_trans; [apply (two_reweightings e m n n g (fun _ => false) Δ 0 r' 0); auto|]; try lra.
        * rewrite sum_scale. simpl. lra.
        * intros b (? & ? & T & _)%each. to_reals. split; [|easy].
          assert (m b <= n b * (1 + Δ)) by (apply div_le; lra). split; nra.
      + assert (thin : (Δ - δ) / (1 + Δ) = 1 - (1 + δ) * (1 / (1 + Δ))) by (field; lra).
        assert (0 <= (Δ - δ) / (1 + Δ)) by (apply div_nonneg; lra).
        apply (bound (fun b => Rmax (n b) (m b / (1 + δ)))); [lra|]. intros b (? & ? & ? & G)%each. to_reals.
        set (v := size (rows b) / (1 + δ)).
        assert (E : size (rows b) = (1 + δ) * v) by (unfold v; field; lra). clearbody v.
        repeat match goal with H : context [p] |- _ => clear H | H : context [sum] |- _ => clear H end.
        clear Hz Er. assert (0 <= v) by nra. unfold Rmax.
        destruct (Rle_dec _ _), (is_bad b); try specialize (G eq_refl); repeat split; try lra; rewrite ?thin, E in *;
          nra.
    - rewrite <- (Rmult_1_r (_ * p / _)).
      apply (bound (fun b => if is_bad b then m b else n b)); [lra|]. intros b (? & ? & ? & G)%each. to_reals.
      destruct (is_bad b); [|specialize (G eq_refl)]; repeat split; nra.
  Qed.

  Theorem distance g : (forall b, 0 <= g b <= 1) ->
    sum e (fun b => m b * g b) / sum e m - sum e (fun b => n b * g b) / sum e n <= Q2R (Gamma d).
  Proof.
    intros Hg. pose proof some_ballots.
    eapply Rle_trans, (distance_above (fun b => 1 - g b)); [|intros b; specialize (Hg b); lra].
    assert (E : forall f, sum e (fun b => f b * (1 - g b)) = sum e f - sum e (fun b => f b * g b))
      by (intros; rewrite <- sum_minus; apply sum_ext; intros; ring).
    rewrite (E m), (E n). right. field. lra.
  Qed.
End Manifest.
