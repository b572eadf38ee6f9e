(** Deciding a design's inequalities on its own numbers, for `exactrla verify --coq`.

    [enclosure] computes rational bounds on an expression, and [enclosure_is_sound] says that they are
    bounds. The tactic [by_computation] proves a conjunction of inequalities with them. The lower
    bound on an exponential is just 0, since a design needs only its chances of a miss to be small. *)

From Coq Require Import QArith Qminmax Qreals.
From ExactRLA Require Import PaperArithmetic Language.

Inductive expression :=
| Whole (z : Z) | Negated (a : expression) | Inverse (a : expression) | Root (a : expression) | Exponential (a : expression)
| Added (a b : expression) | Multiplied (a b : expression) | Least (a b : expression) | Greatest (a b : expression).

Fixpoint value (x : expression) : R :=
  match x with
  | Whole z => IZR z
  | Negated a => - value a
  | Inverse a => / value a
  | Root a => sqrt (value a)
  | Exponential a => exp (value a)
  | Added a b => value a + value b
  | Multiplied a b => value a * value b
  | Least a b => ite (value a <= value b) (value a) (value b)
  | Greatest a b => ite (value a <= value b) (value b) (value a)
  end.

Definition bounds := option (Q * Q).

Definition encloses (b : bounds) (x : R) : Prop :=
  match b with Some (lo, hi) => Q2R lo <= x <= Q2R hi | None => True end.

Definition using_ends (b : bounds) (f : Q -> Q -> bounds) : bounds :=
  match b with Some (lo, hi) => f lo hi | None => None end.

Fixpoint enclosure (x : expression) : bounds :=
  let one a := using_ends (enclosure a) in
  let two a b f := one a (fun lo hi => one b (f lo hi)) in
  match x with
  | Whole z => Some (inject_Z z, inject_Z z)
  | Negated a => one a (fun lo hi => Some (- hi, - lo))
  | Inverse a => one a (fun lo hi => if 0 <? lo then Some (/ hi, / lo) else None)
  | Root a => one a (fun lo hi => if 0 <? lo then Some (lo / root_above lo, root_above hi) else None)
  | Exponential a => one a (fun _ hi => if hi <=? 0 then Some (0, decay_above (- hi)) else None)
  | Added a b => two a b (fun p q r s => Some (Qred (p + r), Qred (q + s)))
  | Multiplied a b => two a b (fun p q r s =>
      Some (Qred (Qmin (Qmin (p * r) (p * s)) (Qmin (q * r) (q * s))),
            Qred (Qmax (Qmax (p * r) (p * s)) (Qmax (q * r) (q * s)))))
  | Least a b => two a b (fun p q r s => Some (Qmin p r, Qmin q s))
  | Greatest a b => two a b (fun p q r s => Some (Qmax p r, Qmax q s))
  end%Q.

Lemma using_ends_encloses b f x y :
  encloses b x -> (forall lo hi, Q2R lo <= x <= Q2R hi -> encloses (f lo hi) y) -> encloses (using_ends b f) y.
Proof. destruct b as [[lo hi] |]; simpl; auto. Qed.

Lemma product_between c x lo hi : lo <= x <= hi -> Rmin (c * lo) (c * hi) <= c * x <= Rmax (c * lo) (c * hi).
Proof. intros. unfold Rmin, Rmax. destruct (Rle_dec _ _), (Rle_dec 0 c); nra. Qed.

Lemma sqrt_below_root x : 0 <= Q2R x -> sqrt (Q2R x) <= Q2R (root_above x).
Proof. destruct (root_above_spec x) as [P H]. intros. rewrite <- (sqrt_square _ P). now apply sqrt_le_1_alt. Qed.

Theorem enclosure_is_sound x : encloses (enclosure x) (value x).
Proof.
  induction x as [z | a Ha | a Ha | a Ha | a Ha | a Ha b Hb | a Ha b Hb | a Ha b Hb | a Ha b Hb]; cbn [enclosure value];
    try (eapply using_ends_encloses; [exact Ha | intros p q A]);
    try (eapply using_ends_encloses; [exact Hb | intros r s B]);
    try match goal with |- context [if ?test then _ else _] => destruct test eqn:E; [| exact I] end;
    cbn [encloses]; to_reals; try lra.
  - split; apply Rinv_le_contravar; lra.
  - pose proof (sqrt_below_root p). pose proof (sqrt_below_root q). pose proof (sqrt_lt_R0 _ E).
    pose proof (sqrt_le_1_alt _ _ (proj1 A)). pose proof (sqrt_le_1_alt _ _ (proj2 A)). pose proof (sqrt_sqrt (Q2R p)).
    split; [apply div_le |]; nra.
  - split; [left; apply exp_pos |]. eapply Rle_trans; [apply exp_monotone | apply decay_above_spec]; to_reals; lra.
  - pose proof (product_between (Q2R p) _ _ _ B) as P. pose proof (product_between (Q2R q) _ _ _ B) as Q.
    pose proof (product_between (value b) _ _ _ A) as V. revert P Q V.
    generalize (Rmin (Q2R p * Q2R r) (Q2R p * Q2R s)) (Rmax (Q2R p * Q2R r) (Q2R p * Q2R s)).
    generalize (Rmin (Q2R q * Q2R r) (Q2R q * Q2R s)) (Rmax (Q2R q * Q2R r) (Q2R q * Q2R s)).
    intros ? ? ? ?. unfold Rmin, Rmax. repeat destruct (Rle_dec _ _); lra.
  - unfold Rmin. destruct (ite_cases (value a <= value b) (value a) (value b)); repeat destruct (Rle_dec _ _); lra.
  - unfold Rmax. destruct (ite_cases (value a <= value b) (value b) (value a)); repeat destruct (Rle_dec _ _); lra.
Qed.

Definition surely (strictly : bool) (a b : expression) : bool :=
  match enclosure a, enclosure b with
  | Some (_, hi), Some (lo, _) => if strictly then (hi <? lo)%Q else (hi <=? lo)%Q
  | _, _ => false
  end.

Lemma surely_is_sound strictly a b :
  surely strictly a b = true -> if strictly then value a < value b else value a <= value b.
Proof.
  unfold surely. pose proof (enclosure_is_sound a). pose proof (enclosure_is_sound b).
  destruct (enclosure a) as [[? ?] |], (enclosure b) as [[? ?] |], strictly; try easy; simpl in *; intro; to_reals; lra.
Qed.

Ltac expression_of t :=
  let one f a := let x := expression_of a in constr:(f x) in
  let two f a b := let x := expression_of a in let y := expression_of b in constr:(f x y) in
  lazymatch t with
  | IZR ?z => constr:(Whole z)
  | - ?a => one Negated a
  | / ?a => one Inverse a
  | sqrt ?a => one Root a
  | exp ?a => one Exponential a
  | ?a + ?b => two Added a b
  | ?a - ?b => two Added a (- b)
  | ?a * ?b => two Multiplied a b
  | ?a / ?b => two Multiplied a (/ b)
  | ite (?a <= ?b) ?a ?b => two Least a b
  | ite (?a <= ?b) ?b ?a => two Greatest a b
  end.

Ltac by_computation :=
  let compare strictly a b :=
    let x := expression_of a in
    let y := expression_of b in
    lazymatch eval vm_compute in (surely strictly x y) with
    | true => refine (surely_is_sound strictly x y _); vm_cast_no_check (eq_refl true)
    | false => fail "it cannot show that" a "is below" b
    end in
  lazymatch goal with
  | |- True => exact I
  | |- False => fail "no theorem covers this kind of design"
  | |- _ /\ _ => split; by_computation
  | |- natural _ => split; [apply whole_IZR | by_computation]
  | |- _ = _ => apply Rle_antisym; by_computation
  | |- ?a <= ?b => compare false a b
  | |- ?a < ?b => compare true a b
  end.
