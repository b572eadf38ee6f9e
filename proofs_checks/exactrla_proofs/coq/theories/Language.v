(** The meaning of the language in which the registered statements are written.

    Every value is a real number. An index is a natural number i with i + 1 <= n, for any real n.
    [total n f] and [product n f] add and multiply f over these indices, and [every n P] says that
    P holds of each of them. [ite P a b] is a if P holds, and b if it does not.

    The definitions come first, and they are all that a reader of a statement needs. The rest proves
    the laws that the Python kernel takes for granted, from [empty_range] to [integers],
    and that a total is linear. *)

From Coq Require Export Reals Lra Lia Classical.
Open Scope R_scope.

(** * Definitions *)

Definition whole (x : R) : Prop := exists z : Z, x = IZR z.
Definition natural (x : R) : Prop := whole x /\ 0 <= x.
Definition among (i n : R) : Prop := natural i /\ i + 1 <= n.
Definition every (n : R) (P : R -> Prop) : Prop := forall i, among i n -> P i.

Definition ite (P : Prop) (a b : R) : R := if ClassicalDedekindReals.sig_not_dec P then a else b.

Fixpoint sum_below (k : nat) (f : nat -> R) : R :=
  match k with O => 0 | S j => sum_below j f + f j end.
Fixpoint product_below (k : nat) (f : nat -> R) : R :=
  match k with O => 1 | S j => product_below j f * f j end.

(** How many indices n has: n rounded down, or none if n is negative. *)
Definition indices (n : R) : nat := Z.to_nat (Int_part n).

Definition total (n : R) (f : R -> R) : R := sum_below (indices n) (fun i => f (INR i)).
Definition product (n : R) (f : R -> R) : R := product_below (indices n) (fun i => f (INR i)).

(** * Conditionals *)

Lemma ite_cases (P : Prop) a b : (P /\ ite P a b = a) \/ (~ P /\ ite P a b = b).
Proof.
  unfold ite. destruct (ClassicalDedekindReals.sig_not_dec P) as [H | H]; [left | right]; tauto.
Qed.

Lemma ite_true (P : Prop) a b : P -> ite P a b = a.
Proof. destruct (ite_cases P a b); tauto. Qed.

Lemma ite_false (P : Prop) a b : ~ P -> ite P a b = b.
Proof. destruct (ite_cases P a b); tauto. Qed.

Lemma ite_ext (P Q : Prop) a b c d : (P <-> Q) -> a = c -> b = d -> ite P a b = ite Q c d.
Proof.
  intros H -> ->. destruct (classic P); [rewrite !ite_true | rewrite !ite_false]; tauto.
Qed.

(** * Whole numbers and indices *)

Lemma whole_IZR z : whole (IZR z).
Proof. now exists z. Qed.

Lemma whole_plus a b : whole a -> whole b -> whole (a + b).
Proof. intros [x ->] [y ->]. exists (x + y)%Z. now rewrite plus_IZR. Qed.

Lemma whole_minus a b : whole a -> whole b -> whole (a - b).
Proof. intros [x ->] [y ->]. exists (x - y)%Z. now rewrite minus_IZR. Qed.

Lemma whole_shift a z : whole (a + IZR z) <-> whole a.
Proof.
  split; intro H; [replace a with (a + IZR z - IZR z) by ring |];
    auto using whole_plus, whole_minus, whole_IZR.
Qed.

Lemma whole_gap a b : whole a -> whole b -> a <= b \/ b + 1 <= a.
Proof.
  intros [x ->] [y ->]. rewrite <- plus_IZR.
  destruct (Z_le_gt_dec x y); [left | right]; apply IZR_le; lia.
Qed.

Lemma natural_INR k : natural (INR k).
Proof. split; [exists (Z.of_nat k); apply INR_IZR_INZ | apply pos_INR]. Qed.

Lemma natural_is_INR x : natural x -> exists k, x = INR k.
Proof.
  intros [[z ->] H]. exists (Z.to_nat z). apply le_IZR in H. now rewrite INR_IZR_INZ, Z2Nat.id.
Qed.

Lemma below_indices i n : (i < indices n)%nat <-> INR i + 1 <= n.
Proof.
  unfold indices. destruct (base_Int_part n). rewrite INR_IZR_INZ, <- plus_IZR. split; intro.
  - apply Rle_trans with (IZR (Int_part n)); [apply IZR_le; lia | assumption].
  - assert (Z.of_nat i + 1 < Int_part n + 1)%Z by (apply lt_IZR; rewrite (plus_IZR (Int_part n)); lra). lia.
Qed.

Lemma indices_INR k : indices (INR k) = k.
Proof. unfold indices. now rewrite Int_part_INR, Nat2Z.id. Qed.

Lemma among_INR i n : among (INR i) n <-> (i < indices n)%nat.
Proof. rewrite below_indices. pose proof (natural_INR i). unfold among. tauto. Qed.

Lemma among_is_INR x n : among x n -> exists i, x = INR i /\ (i < indices n)%nat.
Proof. intros H. destruct (natural_is_INR x (proj1 H)) as [i ->]. exists i. now rewrite <- among_INR. Qed.

Lemma every_below n P : every n P <-> forall i, (i < indices n)%nat -> P (INR i).
Proof.
  split; intros H i Hi.
  - now apply H, among_INR.
  - destruct (among_is_INR _ _ Hi) as (j & -> & ?). auto.
Qed.

Lemma every_ext n k (P Q : R -> Prop) : n = k -> (forall i, P i <-> Q i) -> (every n P <-> every k Q).
Proof. intros -> H. split; intros G i Hi; apply H; auto. Qed.

(** * Sums and products over the natural numbers below k *)

Lemma sum_below_ext k f g : (forall i, (i < k)%nat -> f i = g i) -> sum_below k f = sum_below k g.
Proof. induction k; simpl; intros H; [| rewrite IHk, H]; auto. Qed.

Lemma product_below_ext k f g :
  (forall i, (i < k)%nat -> f i = g i) -> product_below k f = product_below k g.
Proof. induction k; simpl; intros H; [| rewrite IHk, H]; auto. Qed.

Lemma sum_below_le k f g : (forall i, (i < k)%nat -> f i <= g i) -> sum_below k f <= sum_below k g.
Proof. induction k; simpl; intros H; [lra | apply Rplus_le_compat; auto]. Qed.

Lemma sum_below_plus k f g : sum_below k (fun i => f i + g i) = sum_below k f + sum_below k g.
Proof. induction k; simpl; lra. Qed.

Lemma sum_below_scale k a f : sum_below k (fun i => a * f i) = a * sum_below k f.
Proof. induction k; simpl; lra. Qed.

Lemma sum_below_constant k a : sum_below k (fun _ => a) = INR k * a.
Proof. induction k; [| rewrite S_INR]; simpl; lra. Qed.

Lemma sum_below_swap k l (f : nat -> nat -> R) :
  sum_below k (fun i => sum_below l (fun j => f i j)) = sum_below l (fun j => sum_below k (fun i => f i j)).
Proof.
  induction k; simpl; [rewrite sum_below_constant; ring | now rewrite sum_below_plus, IHk].
Qed.

Lemma sum_below_zero k f : (forall i, (i < k)%nat -> f i = 0) -> sum_below k f = 0.
Proof. intros H. rewrite (sum_below_ext _ _ _ H), sum_below_constant. ring. Qed.

Lemma sum_below_single k f a :
  (a < k)%nat -> (forall i, (i < k)%nat -> i <> a -> f i = 0) -> sum_below k f = f a.
Proof.
  induction k; simpl; intros Ha H; [lia |]. destruct (Nat.eq_dec a k) as [-> | ?].
  - rewrite sum_below_zero; [ring |]. intros. apply H; lia.
  - rewrite IHk, (H k); auto; [ring | lia].
Qed.

(** * Totals and products *)

Lemma total_ext_among n f g : every n (fun i => f i = g i) -> total n f = total n g.
Proof. rewrite every_below. apply sum_below_ext. Qed.

Lemma product_ext_among n f g : every n (fun i => f i = g i) -> product n f = product n g.
Proof. rewrite every_below. apply product_below_ext. Qed.

Lemma total_ext n k f g : n = k -> (forall i, f i = g i) -> total n f = total k g.
Proof. intros -> H. apply total_ext_among. now intros i _. Qed.

Lemma product_ext n k f g : n = k -> (forall i, f i = g i) -> product n f = product k g.
Proof. intros -> H. apply product_ext_among. now intros i _. Qed.

Lemma total_plus n f g : total n (fun i => f i + g i) = total n f + total n g.
Proof. apply sum_below_plus. Qed.

Lemma total_scale n a f : total n (fun i => a * f i) = a * total n f.
Proof. apply sum_below_scale. Qed.

Lemma total_zero n : total n (fun _ => 0) = 0.
Proof. now apply sum_below_zero. Qed.

(** * The kernel's laws *)

Lemma empty_range f : total 0 f = 0 /\ product 0 f = 1.
Proof. unfold total, product. change (indices 0) with (indices (INR 0)). now rewrite indices_INR. Qed.

Lemma one_more_term n f :
  natural n -> total (n + 1) f = total n f + f n /\ product (n + 1) f = product n f * f n.
Proof.
  intros H. destruct (natural_is_INR _ H) as [k ->]. unfold total, product. now rewrite <- S_INR, !indices_INR.
Qed.

Lemma sum_an_inequality n f g : every n (fun i => f i <= g i) -> total n f <= total n g.
Proof. rewrite every_below. apply sum_below_le. Qed.

Lemma swap_two_sums n k (f : R -> R -> R) :
  total n (fun i => total k (fun j => f i j)) = total k (fun j => total n (fun i => f i j)).
Proof. apply sum_below_swap. Qed.

Lemma pick_one_term n a f : total n (fun i => ite (i = a) 1 0 * f i) = ite (among a n) (f a) 0.
Proof.
  destruct (ite_cases (among a n) (f a) 0) as [[H ->] | [H ->]].
  - destruct (among_is_INR _ _ H) as (j & -> & Hj). unfold total. rewrite (sum_below_single _ _ j Hj).
    + rewrite ite_true; [ring | reflexivity].
    + intros. rewrite ite_false; [ring | now apply not_INR].
  - apply sum_below_zero. intros i Hi. rewrite ite_false; [ring |]. intros <-. now apply H, among_INR.
Qed.

Lemma induction_up_to n (P : R -> Prop) : natural n -> P 0 -> every n (fun i => P i -> P (i + 1)) -> P n.
Proof.
  intros H. destruct (natural_is_INR _ H) as [k ->]. clear H. rewrite every_below, indices_INR.
  induction k; intros H0 H; [exact H0 | rewrite S_INR; apply H; auto].
Qed.

Lemma integers a b : whole a -> whole b -> whole (a + b) /\ whole (a - b) /\ (a <= b \/ b + 1 <= a).
Proof. auto using whole_plus, whole_minus, whole_gap. Qed.
