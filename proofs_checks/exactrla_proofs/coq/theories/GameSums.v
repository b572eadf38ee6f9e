(** * Sums over lists

    The algebra of [Spec.sum]: linearity, order, and sums over numbered and filtered lists. *)

From Coq Require Import List Reals Lra Lia.
From ExactRLA Require Import Spec.
Import ListNotations.
Open Scope R_scope.

Definition one_if (b : bool) : R := if b then 1 else 0.

Lemma one_if_range b : 0 <= one_if b <= 1.
Proof. destruct b; simpl; lra. Qed.

Lemma size_cons {A} (x : A) l : size (x :: l) = 1 + size l.
Proof. unfold size. cbn [length]. rewrite S_INR. lra. Qed.

Lemma size_nonneg {A} (l : list A) : 0 <= size l.
Proof. apply pos_INR. Qed.

Lemma size_at_least_1 {A} (l : list A) : l <> [] -> 1 <= size l.
Proof. destruct l as [|x l]; [easy|]. rewrite size_cons. pose proof (size_nonneg l). lra. Qed.

Lemma real_nonneg n : 0 <= real n.
Proof. apply IZR_le. lia. Qed.

Lemma real_of_nat n : real (N.of_nat n) = INR n.
Proof. unfold real. now rewrite nat_N_Z, INR_IZR_INZ. Qed.

Definition total (counts : list N) : N := fold_right N.add 0%N counts.

Lemma real_total counts : real (total counts) = sum counts real.
Proof.
  induction counts as [|c l IH]; [easy|]. simpl. rewrite <- IH. unfold real. now rewrite N2Z.inj_add, plus_IZR.
Qed.

Lemma inv_nonneg x : 0 <= x -> 0 <= / x.
Proof. intros [H| <-]; [left; now apply Rinv_0_lt_compat|rewrite Rinv_0; lra]. Qed.

Lemma div_nonneg x y : 0 <= x -> 0 <= y -> 0 <= x / y.
Proof. intros. apply Rmult_le_pos; auto using inv_nonneg. Qed.

Section Sums.
  Context {A : Type}.
  Implicit Types (l : list A) (f g : A -> R).

  Lemma sum_le l f g : (forall x, In x l -> f x <= g x) -> sum l f <= sum l g.
  Proof. induction l; simpl; intros H; [lra|]. apply Rplus_le_compat; auto. Qed.

  Lemma sum_ext l f g : (forall x, In x l -> f x = g x) -> sum l f = sum l g.
  Proof. intros H. apply Rle_antisym; apply sum_le; intros x Hx; rewrite (H x Hx); lra. Qed.

  Lemma sum_const l c : sum l (fun _ => c) = size l * c.
  Proof. induction l; [unfold size; simpl; lra|]. rewrite size_cons. simpl. lra. Qed.

  Lemma sum_nonneg l f : (forall x, In x l -> 0 <= f x) -> 0 <= sum l f.
  Proof. intros H. apply sum_le in H. rewrite sum_const in H. lra. Qed.

  Lemma sum_plus l f g : sum l (fun x => f x + g x) = sum l f + sum l g.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_minus l f g : sum l (fun x => f x - g x) = sum l f - sum l g.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_scale l c f : sum l (fun x => c * f x) = c * sum l f.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_scale_right l c f : sum l (fun x => f x * c) = sum l f * c.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_app l l' f : sum (l ++ l') f = sum l f + sum l' f.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_filter l p f : sum (filter p l) f = sum l (fun x => one_if (p x) * f x).
  Proof. induction l as [|x l]; simpl; [lra|]. destruct (p x); simpl; lra. Qed.

  Lemma term_le_sum l f x : (forall y, In y l -> 0 <= f y) -> In x l -> f x <= sum l f.
  Proof.
    induction l as [|y l IH]; simpl; [easy|]. intros H [->|Hx].
    - assert (0 <= sum l f) by (apply sum_nonneg; auto). lra.
    - assert (0 <= f y) by auto. assert (f x <= sum l f) by auto. lra.
  Qed.
End Sums.

Lemma sum_map {A B} (l : list A) (h : A -> B) f : sum (map h l) f = sum l (fun x => f (h x)).
Proof. induction l; simpl; lra. Qed.

Lemma sum_flat_map {A B} (l : list A) (h : A -> list B) f :
  sum (flat_map h l) f = sum l (fun x => sum (h x) f).
Proof. induction l; simpl; [lra|]. rewrite sum_app. lra. Qed.

Lemma sum_swap {A B} (l : list A) (k : list B) f :
  sum l (fun x => sum k (f x)) = sum k (fun y => sum l (fun x => f x y)).
Proof. induction l; simpl; [rewrite sum_const|rewrite sum_plus]; lra. Qed.

Lemma numbered_cons {A} (x : A) l :
  numbered (x :: l) = (O, x) :: map (fun p => (S (fst p), snd p)) (numbered l).
Proof.
  unfold numbered. simpl. f_equal. generalize O. induction l; simpl; intros; f_equal; auto.
Qed.

Lemma numbered_length {A} (l : list A) : length (numbered l) = length l.
Proof. unfold numbered. rewrite combine_length, seq_length. lia. Qed.

Lemma in_numbered {A} (l : list A) i x : In (i, x) (numbered l) <-> nth_error l i = Some x.
Proof.
  revert i. induction l as [|y l IH]; intros i; [now destruct i|].
  rewrite numbered_cons. simpl. rewrite in_map_iff. split.
  - intros [[= <- <-]|[[j z] [[= <- <-] H]]]; [easy|now apply IH].
  - destruct i; simpl; [left; congruence|right; exists (i, x); now rewrite IH].
Qed.

Lemma numbered_map {A B} (h : A -> B) l :
  numbered (map h l) = map (fun p => (fst p, h (snd p))) (numbered l).
Proof.
  induction l as [|x l IH]; [easy|]. cbn [map]. rewrite !numbered_cons, IH. cbn [map]. now rewrite !map_map.
Qed.

Lemma sum_numbered {A} (l : list A) f : sum (numbered l) (fun p => f (snd p)) = sum l f.
Proof. induction l; [easy|]. rewrite numbered_cons. simpl. rewrite sum_map. simpl. lra. Qed.
