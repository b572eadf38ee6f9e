(** Poisson splitting, for the one event that the proofs need: [poisson_splitting].

    Take a Poisson(t) number of independent draws. The chance that no class of items has two of its
    items drawn is at most the product of each class's chance of that.

    After a history h of draws, e^t times the chance of no collision solves a differential equation
    in t ([solves]). Each class has an explicit solution of its own, and solutions multiply. *)

From ExactRLA Require Import OutsideExponential OutsideIndependent.

Definition poisson (t j : R) : R := exp (- t) * product j (fun i => t / (i + 1)).

Lemma poisson_INR t j : poisson t (INR j) = exp (- t) * (t ^ j / INR (fact j)).
Proof.
  unfold poisson. f_equal. induction j; [rewrite product_INR; simpl; lra |].
  rewrite product_S, IHj, fact_simpl, mult_INR, S_INR. simpl. pose proof (pos_INR j). field.
  split; [apply INR_fact_neq_0 | lra].
Qed.

Lemma product_of_exp n f : product n (fun i => exp (f i)) = exp (total n f).
Proof. unfold product, total. induction (indices n) as [| k IH]; simpl; now rewrite ?exp_0, ?exp_plus, ?IH. Qed.

Lemma product_times n f g : product n (fun i => f i * g i) = product n f * product n g.
Proof. unfold product. induction (indices n) as [| k IH]; simpl; rewrite ?IH; ring. Qed.

Lemma slope_total n (f f' : R -> R -> R) :
  (forall x, has_slope (f x) (f' x)) -> has_slope (fun t => total n (fun x => f x t)) (fun t => total n (fun x => f' x t)).
Proof. intros H. unfold total. induction (indices n); simpl; [apply slope_constant | now apply slope_plus]. Qed.

Section Splitting.
  Variables (n l : R) (law label : R -> R).
  Hypothesis Hlaw : is_law n law.

  Definition apart (h : list R) : Prop :=
    forall x y, In x h -> In y h -> among (label x) l -> label x = label y -> x = y.

  (** [B h t] follows the draws that land in the set A, and no others. *)
  Record solves (A : R -> Prop) (B : list R -> R -> R) : Prop := {
    equation : forall h, in_range n h ->
      has_slope (B h) (fun t => mean n law (fun y => one_if (A y) * B (y :: h) t));
    ignores : forall y h t, ~ A y -> B (y :: h) t = B h t;
    positive : forall h t, 0 <= t -> 0 <= B h t;
    initially : forall h, apart h -> B h 0 = 1
  }.

  Lemma solutions_multiply (A A' C : R -> Prop) B B' :
    solves A B -> solves A' B' -> (forall y, ~ (A y /\ A' y)) -> (forall y, C y <-> A y \/ A' y) ->
    solves C (fun h t => B h t * B' h t).
  Proof.
    intros [E I P Z] [E' I' P' Z'] D U. split.
    - intros h Hh. eapply slope_ext; [apply slope_times; auto |]. intros t. simpl.
      rewrite (Rmult_comm _ (B' h t)), <- !mean_scale, <- mean_plus. apply mean_ext. intros y _.
      specialize (D y). specialize (U y). cases; try tauto; rewrite ?(I y), ?(I' y) by assumption; ring.
    - intros y h t H. rewrite U in H. rewrite I, I'; tauto.
    - auto using Rmult_le_pos.
    - intros. rewrite Z, Z' by assumption. ring.
  Qed.

  Lemma free_items_solve (A : R -> Prop) : solves A (fun _ t => exp (t * mass n law A)).
  Proof.
    split; [| reflexivity | left; apply exp_pos | intros; now rewrite Rmult_0_l, exp_0].
    intros h _. eapply slope_ext; [differentiate |]. intros t. simpl.
    rewrite (mean_ext _ _ _ _ (fun y _ => Rmult_comm _ _)), mean_scale. unfold mass. ring.
  Qed.

  Fixpoint class_solution (c : R) (h : list R) (t : R) : R :=
    match h with
    | [] => 1 + total n (fun x => one_if (label x = c) * (exp (t * law x) - 1))
    | y :: past =>
        if decide (label y = c) then one_if (forall x, In x past -> label x = c -> x = y) * exp (t * law y)
        else class_solution c past t
    end.

  Lemma class_solves c : among c l -> solves (fun y => label y = c) (class_solution c).
  Proof.
    intros Hc. split.
    - induction 1 as [| y h Hy _ IH]; cbn [class_solution].
      + eapply slope_ext; [apply slope_plus; [differentiate | apply slope_total; intro; differentiate] |].
        intros t. cbv beta. rewrite Rplus_0_l. apply total_ext; [reflexivity |]. intros x.
        rewrite (one_if_true (forall z, In z [] -> label z = c -> z = x)) by easy. destruct (decide_spec (label x = c)); by_cases.
      + destruct (decide_spec (label y = c)) as [E | E].
        * eapply slope_ext; [differentiate |]. intros t. unfold mean. rewrite (total_single _ _ y Hy).
          -- destruct (decide_spec (label y = c)); [| tauto]. rewrite (one_if_true _ E).
             rewrite (one_if_ext (forall x, In x (y :: h) -> label x = c -> x = y) (forall x, In x h -> label x = c -> x = y)); [ring |].
             simpl. intuition.
          -- intros z _ ?. destruct (decide_spec (label z = c)); [| by_cases].
             rewrite (one_if_false (forall x, In x (y :: h) -> label x = c -> x = z)); [ring |]. intros G. now specialize (G y (in_eq _ _) E) as ->.
        * eapply slope_ext; [exact IH |]. intros t. apply mean_ext. intros z _. cbn [class_solution].
          destruct (decide (label z = c)); [| reflexivity]. do 2 f_equal. apply one_if_ext.
          simpl. split; [intros G x [<- | ?]; [tauto |] |]; auto.
    - intros y h t H. simpl. now destruct (decide_spec (label y = c)).
    - intros h t Ht. induction h as [| y h]; simpl.
      + apply Rplus_le_le_0_compat; [lra |]. apply total_nonnegative. intros x Hx%Hlaw.
        pose proof (exp_ineq1_le (t * law x)). cases; nra.
      + destruct (decide (label y = c)); [| assumption]. pose proof (exp_pos (t * law y)). by_cases.
    - induction h as [| y h IH]; simpl; intros H.
      + rewrite total_vanishes; [ring |]. intros x _. rewrite Rmult_0_l, exp_0. ring.
      + destruct (decide_spec (label y = c)); [| apply IH; intros x z ? ?; apply H; now right].
        rewrite Rmult_0_l, exp_0, one_if_true; [ring |]. intros x ? ?. apply H; simpl; auto; congruence.
  Qed.

  Lemma classes_solve k : (k <= indices l)%nat ->
    solves (fun y => exists c, (c < k)%nat /\ label y = INR c)
      (fun h t => product_below k (fun c => class_solution (INR c) h t)).
  Proof.
    induction k; intros Hk; simpl.
    - split; intros; try lra. eapply slope_ext; [apply slope_constant |]. intros t. symmetry.
      apply total_vanishes. intros y _. rewrite one_if_false; [ring | now intros (c & ? & _)].
    - eapply solutions_multiply; [apply IHk; lia | now apply class_solves, among_INR | |]; simpl.
      + intros y [(c & ? & ->) ?%INR_eq]. lia.
      + intros y. split; [intros (c & ? & ?); destruct (Nat.eq_dec c k) as [-> | ?] | intros [(c & ? & ?) | ?]]; eauto.
        left. exists c. split; [lia | assumption].
  Qed.

  Definition stays_apart (j : nat) (h : list R) : R := over_draws n law j (fun s => one_if (apart (rev_append s h))).
  Definition series (k : nat) (h : list R) (t : R) : R := sum_below k (fun j => t ^ j / INR (fact j) * stays_apart j h).

  Lemma series_slope k h : has_slope (series (S k) h) (fun t => mean n law (fun y => series k (y :: h) t)).
  Proof.
    induction k.
    - eapply slope_ext; [unfold series; simpl; differentiate |]. intros. symmetry. now apply (mean_constant n law 0).
    - eapply (slope_ext (fun t => series (S k) h t + t ^ S k / INR (fact (S k)) * stays_apart (S k) h)); [differentiate |].
      intros t. unfold series. cbn [sum_below pred]. rewrite mean_plus, mean_scale.
      unfold stays_apart at 2. rewrite over_draws_outer, fact_simpl, mult_INR. unfold stays_apart. cbn [rev_append]. field.
      split; [apply INR_fact_neq_0 | now apply not_0_INR].
  Qed.

  Lemma series_below_solution B k :
    solves (fun _ => True) B -> forall h t, in_range n h -> 0 <= t -> series k h t <= B h t.
  Proof.
    intros [E _ P Z]. induction k; intros h t Hh Ht; [now apply P |].
    pose proof (series_slope k h) as S1. pose proof (E h Hh) as S2.
    falls (fun x => series (S k) h x - B h x) 0 t.
    - intros x [Hx _]. enough (mean n law (fun y => series k (y :: h) x) <= mean n law (fun y => one_if True * B (y :: h) x)) by lra.
      apply mean_le; [assumption |]. intros y Hy. rewrite one_if_true, Rmult_1_l by trivial. apply IHk; [now constructor | assumption].
    - enough (series (S k) h 0 <= B h 0) by lra. unfold series, stays_apart.
      rewrite sum_below_shift, sum_below_zero, over_draws_O by (intros; simpl; lra). simpl.
      pose proof (P h 0). cases; [rewrite Z by assumption |]; lra.
  Qed.

  Lemma no_collision_apart draw j : no_collision label l draw (INR j) <-> apart (rev_append (history draw j) []).
  Proof.
    unfold no_collision, apart. rewrite <- rev_alt. setoid_rewrite <- in_rev.
    rewrite (every_in_history (fun x => every _ (fun t => among (label x) l -> label x = label (draw t) -> x = draw t))).
    rewrite Forall_forall. split; intros H x.
    - intros y Hx. revert y. apply (Forall_forall (fun y => _ -> label x = label y -> x = y)).
      apply every_in_history, (H x Hx).
    - intros Hx. apply (every_in_history (fun y => _ -> label x = label y -> x = y)), Forall_forall. auto.
  Qed.

  Lemma none_hit t :
    product l (fun c => product n (fun x => ite (label x = c) (exp (- t * law x)) 1))
    = exp (- t) * exp (t * mass n law (fun y => ~ among (label y) l)).
  Proof.
    rewrite (product_ext l l _ (fun c => exp (total n (fun x => one_if (c = label x) * (- t * law x))))); [| reflexivity |].
    - rewrite product_of_exp, <- exp_plus, swap_two_sums. f_equal.
      rewrite <- (mean_constant n law (- t) Hlaw) at 1. unfold mass. rewrite <- mean_scale, <- mean_plus.
      apply total_ext; [reflexivity |]. intros x. unfold one_if at 1. rewrite pick_one_term. by_cases.
    - intros c. rewrite <- product_of_exp. apply product_ext; [reflexivity |]. intros x.
      cases; try congruence; now rewrite ?Rmult_1_l, ?Rmult_0_l, ?exp_0.
  Qed.

  Theorem poisson_splitting (P : space) (Y : stream) k t :
    independent P Y k n law -> 0 <= t ->
    total (k + 1) (fun j => poisson t j * chance P (fun o => no_collision label l (Y o) j))
    <= product l (fun c => product n (fun x => ite (label x = c) (exp (- t * law x)) 1)
                           * (1 + total n (fun x => one_if (label x = c) * (exp (t * law x) - 1)))).
  Proof.
    intros Hdraws Ht. apply Rle_trans with (exp (- t) * series (indices (k + 1)) [] t).
    - right. unfold series. rewrite <- sum_below_scale. apply sum_below_ext. intros j Hj%below_indices.
      rewrite poisson_INR, Rmult_assoc. do 2 f_equal. unfold stays_apart.
      rewrite <- (mean_of_history P Y k) by (auto; lra). apply mass_ext. intros o _. apply no_collision_apart.
    - rewrite product_times, none_hit, Rmult_assoc. apply Rmult_le_compat_l; [left; apply exp_pos |].
      refine (series_below_solution _ _
        (solutions_multiply _ _ _ _ _ (free_items_solve (fun y => ~ among (label y) l)) (classes_solve _ (le_n _)) _ _)
        [] t (Forall_nil _) Ht).
      + intros y [N (c & ? & E)]. now rewrite E, among_INR in N.
      + intros y. split; [intros _ | trivial].
        destruct (classic (among (label y) l)) as [(c & ? & ?)%among_is_INR | ?]; eauto.
  Qed.
End Splitting.
