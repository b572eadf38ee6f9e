(** * Drawing by rows is nearly drawing by ballots

    Batches have [m] rows and [n] ballots. [two_reweightings] bounds how much larger the mean of a
    function with values in [0, 1] can be under draws by [n] than under draws by [m]. That is their
    total variation. It covers the paper's Theorems 5 and 7 and Corollary 4, by the choice of [v]. *)

From Coq Require Import List Reals Lra.
From ExactRLA Require Import Spec GameSums PaperArithmetic.
Open Scope R_scope.

Lemma odds_bound q x r : 0 <= x -> 1 <= r -> q * (1 - x) <= r * r * x * (1 - q) -> q - x <= (r - 1) / (r + 1).
Proof.
  intros Hx Hr H. apply le_div; [lra|]. set (D := 1 + (r * r - 1) * x).
  assert (0 <= (r * r - 1) * x) by (apply Rmult_le_pos; nra).
  apply Rmult_le_reg_r with D; [unfold D; lra|].
  assert (0 <= (r - 1) * Rsqr ((r + 1) * x - 1)) by (apply Rmult_le_pos; [lra|apply Rle_0_sqr]).
  assert (0 <= (r + 1) * (r * r * x * (1 - q) - q * (1 - x))) by (apply Rmult_le_pos; lra).
  unfold D, Rsqr in *. lra.
Qed.

Section Reweighting.
  Context {A : Type} (items : list A) (m n v g : A -> R) (bad : A -> bool) (delta p r chi : R).
  Hypothesis ranges : 0 <= delta /\ 0 <= p <= 1 /\ 1 <= r /\ 0 <= chi.
  Hypothesis some_rows : 0 < sum items m.
  Hypothesis some_ballots : 0 < sum items n.
  Hypothesis few_bad : sum items (fun x => one_if (bad x) * m x) <= p * sum items m.
  Hypothesis signs : forall x, In x items -> 0 <= m x /\ 0 <= n x /\ 0 <= g x <= 1.

  (** [v] is a size between the two: within a factor r² of [m], and equal to [n] in a good batch. *)
  Hypothesis between : forall x, In x items ->
    m x <= (1 + delta) * v x <= r * r * m x /\
    if bad x then v x <= m x /\ - chi * v x <= n x - v x <= chi * v x else v x = n x.

  Let V := sum items v.
  Let on (f : A -> R) := sum items (fun x => f x * g x).
  Let on_bad (f : A -> R) := sum items (fun x => one_if (bad x) * f x).

  Local Ltac termwise :=
    unfold V, on, on_bad; repeat (rewrite <- sum_scale || rewrite <- sum_minus || rewrite <- sum_plus);
    (apply sum_le || apply sum_nonneg); intros x Hx;
    generalize (signs x Hx), (between x Hx); clear - ranges; intros (? & ? & ?) (? & ?);
    assert (0 <= v x) by nra; destruct (bad x); simpl; lra || nra.

  Let V_positive : 0 < V.
  Proof. assert (sum items m <= (1 + delta) * V) by termwise. nra. Qed.

  Let first_move : on v / V - on m / sum items m <= (r - 1) / (r + 1).
  Proof.
    assert (0 <= on m) by termwise. assert (0 <= on v) by termwise. assert (0 <= V - on v) by termwise.
    assert ((1 + delta) * on v <= r * r * on m) by termwise.
    assert (sum items m - on m <= (1 + delta) * (V - on v)) by termwise.
    apply odds_bound; [apply div_nonneg; lra|lra|]. pose proof V_positive.
    apply Rmult_le_reg_r with (V * sum items m); [nra|]. field_simplify; [nra|lra|lra].
  Qed.

  Let second_move : on n / sum items n - on v / V <= on_bad v / V * chi.
  Proof.
    set (up := sum items (fun x => one_if (bad x) * v x * g x)).
    assert (0 <= up) by (unfold up; termwise). assert (0 <= on_bad v - up) by (unfold up; termwise).
    assert (0 <= on n) by termwise. assert (on n <= sum items n) by termwise.
    assert (on n <= on v + chi * up) by (unfold up; termwise).
    assert (V - on v - chi * (on_bad v - up) <= sum items n - on n) by (unfold up; termwise).
    pose proof V_positive. set (q := on n / sum items n).
    assert (E : on n = q * sum items n) by (unfold q; field; lra). clearbody q.
    assert (0 <= q <= 1) by nra. assert (0 <= chi * up /\ 0 <= chi * (on_bad v - up)) by (split; nra).
    enough (q <= (on v + on_bad v * chi) / V) by lra. apply le_div; [easy|].
    set (a := chi * up) in *. set (b := chi * (on_bad v - up)) in *.
    replace (on_bad v * chi) with (a + b) by (unfold a, b; ring). clearbody a b. nra.
  Qed.

  Let bad_mass : on_bad v / V <= (1 + delta) * p / (1 + delta * p).
  Proof.
    assert (on_bad v <= on_bad m) by termwise. fold (on_bad m) in few_bad.
    assert (sum items m - on_bad m <= (1 + delta) * (V - on_bad v)) by termwise. pose proof V_positive.
    apply -> le_div; [|nra]. unfold Rdiv. rewrite Rmult_assoc, (Rmult_comm (/ V)), <- Rmult_assoc.
    apply -> div_le; [nra|easy].
  Qed.

  Theorem two_reweightings :
    sum items (fun x => n x * g x) / sum items n - sum items (fun x => m x * g x) / sum items m
    <= (r - 1) / (r + 1) + (1 + delta) * p / (1 + delta * p) * chi.
  Proof.
    pose proof first_move. pose proof second_move.
    pose proof (Rmult_le_compat_r chi _ _ ltac:(lra) bad_mass). unfold on in *. lra.
  Qed.
End Reweighting.
