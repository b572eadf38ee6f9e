(** Each textbook result that the Python kernel cites, as the kernel states it, follows from a lemma
    of the other Outside files. So no registered statement assumes anything. *)

From ExactRLA Require Import Matching OutsideStatements OutsideExponential OutsidePoisson OutsideIndependent
  OutsideVille OutsideSignTest OutsideSplitting OutsideSuccessive OutsideSamples.

Ltac spell_out :=
  cbv beta iota zeta delta [
    independent successive simple_sample in_sample given_past always agree is_space is_law chance mass mean
    bet_wins sign_test_rejects no_collision labels_differ poisson power falling choose some count one_if
    outcomes weight] in *.

(** The goal is the conclusion of this instance of a lemma, whose premises are among the hypotheses. *)
Ltac conclude H :=
  spell_out;
  repeat lazymatch type of H with ?A -> _ => specialize (H ltac:(clear H; known)) end;
  known.
Tactic Notation "by_lemma" constr(instance) := let H := fresh in pose proof instance as H; conclude H.

Theorem exponential_of_a_sum_proved : outside_exponential_of_a_sum.
Proof. intros a b. pose proof (exp_pos a). rewrite exp_plus, exp_0. lra. Qed.

Theorem tangent_to_the_exponential_proved : outside_tangent_to_the_exponential.
Proof. intros a. pose proof (exp_ineq1_le a). lra. Qed.

Theorem taylor_bounds_on_the_exponential_proved : outside_taylor_bounds_on_the_exponential.
Proof. intros a ?%exp_taylor. lra. Qed.

Theorem logarithm_proved : outside_logarithm.
Proof. intros a ?%exp_ln. lra. Qed.

Theorem product_rule_proved : outside_product_rule.
Proof. intros N Y event k law size w ?. by_lemma (fun a b => product_rule (Space size w) Y k N law a b event). Qed.

Theorem functions_of_independent_draws_proved : outside_functions_of_independent_draws.
Proof. intros N Y k law size score w ?. by_lemma (independent_scores (Space size w) Y k N law score). Qed.

Theorem villes_inequality_proved : outside_villes_inequality.
Proof. intros X alpha factor k size w ? ? ? ? ?. by_lemma (fun a => ville (Space size w) X a factor alpha k). Qed.

Theorem sign_test_proved : outside_sign_test.
Proof.
  intros N Y alpha k law size score u w ? ? ? Hscore ?.
  assert (every N (fun x => score x = 0 \/ score x = 1 \/ score x = -1)) by (intros x Hx%Hscore; revert Hx; by_cases).
  by_lemma (fun a b c => sign_test N law score alpha a b c (Space size w) Y k u).
Qed.

Theorem poisson_splitting_proved : outside_poisson_splitting.
Proof.
  intros L N Y t k label law size w ? ?. by_lemma (fun a => poisson_splitting N L law label a (Space size w) Y k t).
Qed.

Lemma poisson_cdf_total k t : poisson_cdf k t = total (INR k + 1) (fun j => poisson t j).
Proof.
  rewrite <- S_INR. unfold poisson_cdf, exp_series. induction k; rewrite total_S, poisson_INR.
  - rewrite total_INR. simpl. ring.
  - rewrite <- IHk, tech5. ring.
Qed.

Theorem poisson_median_proved : outside_poisson_median.
Proof.
  intros t k [j ->]%natural_is_INR ?. pose proof (poisson_median j t ltac:(lra) : _ <= poisson_cdf j t).
  assert (G : 1 <= 2 * poisson_cdf j t) by lra. rewrite poisson_cdf_total in G. conclude G.
Qed.

Theorem poisson_tail_proved : outside_poisson_tail.
Proof.
  intros t k [j ->]%natural_is_INR ? ?. pose proof (poisson_tail j t) as G. rewrite poisson_cdf_total in G. conclude G.
Qed.

Theorem successive_sampling_proved : outside_successive_sampling.
Proof.
  intros N X k law size w ? ? Hpositive ?. destruct (natural_is_INR k) as [j ->]; [tauto |].
  destruct (fun a b c => successive_sampling N law a Hpositive (Space size w) X j b c) as (partners & joint & draw & G).
  1, 2: spell_out; known.
  - destruct j; [lia |]. apply below_indices. now rewrite <- S_INR.
  - exists joint, draw, partners. conclude G.
Qed.

Theorem negative_association_proved : outside_negative_association.
Proof.
  intros G L N b event law label member taken ?.
  by_lemma (fun x y z => negative_association (Space G law) event member taken N b x y z label L).
Qed.

Theorem hypergeometric_law_proved : outside_hypergeometric_law.
Proof.
  intros G N b event law marked member taken u ? ? ?.
  by_lemma (fun x y z => hypergeometric (Space G law) event member taken N b x y z marked u).
Qed.
