(** * The paper's direct-selection auditor

    [paper_auditor] is a state machine that Coq can run. Its routines have the paper's names:
    CheckManifest, BoundSize, DetectDuplicates and BasicExperiment. A comment marks each remedy, with its
    number in docs/findings.md. An answer of the wrong kind ends the audit as Inconclusive. *)

From Coq Require Import Bool List QArith Qminmax FMapPositive MSetPositive.
From ExactRLA Require Import Spec GameSums GameLedger PaperArithmetic PaperDesign.
Import ListNotations.
Open Scope Q_scope.

Definition key (i : nat) : positive := Pos.of_succ_nat i.

(** ** CheckManifest, for one batch. It compares squares, as (1 + Δ₀)² = 1 + Δ. *)

Definition check_manifest (d : design) (rows coarse : N) : bool :=
  let (m, c) := (rational rows, rational coarse) in
  let near x y := x * x <=? (1 + Delta d) * (y * y) in
  match manifest_model d with
  | Symmetric => near m c && near c m
  | UpperBound => c <=? m
  | _ => near m c && (c <=? m)
  end.

(** ** BoundSize, for one counted batch *)

Definition bound_size (d : design) (rows counted : N) : bool :=
  let (m, n) := (rational rows, rational counted) in
  (m / (1 + delta d) <=? n) && (n <=? (1 + upper d (delta d)) * m).

(** ** DetectDuplicates

    [seen] has the position of the ballot that bore each imprint. Imprints count within their batch
    (remedy 6), and a repeat of the same sheet is no collision (remedy 2). *)

Definition sightings := PositiveMap.t (PositiveMap.t nat).

Definition in_batch (seen : sightings) (i : nat) : PositiveMap.t nat :=
  match PositiveMap.find (key i) seen with Some found => found | None => PositiveMap.empty nat end.
Definition sighting (seen : sightings) (i : nat) (x : identifier) : option nat :=
  PositiveMap.find x (in_batch seen i).
Definition sighted (seen : sightings) (i : nat) (x : identifier) (position : nat) : sightings :=
  PositiveMap.add (key i) (PositiveMap.add x position (in_batch seen i)) seen.

Inductive search := Searching (wanted draws_left : N) (seen : sightings) | NoCollision | Collision.

(** The search ends at [k_dup] distinct ballots, or when its draws run out (remedy 3). *)
Definition searching (wanted draws_left : N) (seen : sightings) : search :=
  if ((wanted =? 0) || (draws_left =? 0))%N then NoCollision else Searching wanted draws_left seen.

Definition detect_duplicates (s : search) (drawn : answer) : search :=
  match s, drawn with
  | Searching wanted draws seen, NoBallot _ => searching wanted (draws - 1) seen
  | Searching wanted draws seen, Ballot i position (Card (Some x) _) _ =>
      match sighting seen i x with
      | None => searching (wanted - 1) (draws - 1) (sighted seen i x position)
      | Some earlier => if (earlier =? position)%nat then searching wanted (draws - 1) seen else Collision
      end
  | Searching _ _ _, _ => Collision  (* The paper ends the audit at a ballot with no imprint. *)
  | ended, _ => ended
  end.

(** ** BasicExperiment: the worst discrepancy over the pairs. An empty batch scores 2 (remedy 5). *)

Definition basic_experiment (pairs : nat) (drawn : answer) : Z :=
  match drawn with
  | Ballot _ _ ballot row => fold_right (fun pair => Z.max (discrepancy pair row (marks ballot))) (-2)%Z (seq 0 pairs)
  | _ => 2%Z
  end.

(** ** The Kaplan–Markov test. Its state is [None] once it has passed. *)

Record sample := Sample { rules : design; weights : list N; odds : Q }.

Definition sample_under (d : design) (by_batch : list N) : sample :=
  Sample d by_batch (Qred (/ (2 * gamma d - sample_margin d))).

Definition kaplan_markov (s : sample) (test : option wealth) (score : Z) : option wealth :=
  match test with
  | Some before =>
      let after := times ((2 * gamma (rules s) - inject_Z score) * odds s) before in
      if reaches (alpha_sample (rules s)) after then None else Some after
  | None => None
  end.

(** ** The audit *)

Definition place := (nat * nat)%type.  (** A batch, and a position in it. *)

Inductive stage :=
| Sizing (draws_left : N) (uncounted : PositiveSet.t) (due : option nat)
| Counting (counts : list N)
| Tallying (here : place) (later : list place) (tally : list Z)
| Surveying (s : sample) (here : place) (later : list place) (seen : PositiveSet.t) (repeated : N)
| Sampling (s : sample) (draws : N) (test : option wealth) (duplicates : search)
| Ended (v : verdict).

Definition shelf (counts : list N) : list place :=
  flat_map (fun i_n => map (pair (fst i_n)) (seq 0 (N.to_nat (snd i_n)))) (numbered counts).

Section Audit.
  (** [replan] proposes a design for the total that a full count finds. It is not trusted. *)
  Variables (d : design) (replan : N -> option design) (t : tabulation) (coarse : list N).
  Let pairs := length (leads t).

  (** Both tests see the one stream of draws, repeats included (remedy 1). *)
  Definition sampling (s : sample) (draws : N) (test : option wealth) (duplicates : search) : stage :=
    match test, duplicates with
    | _, Collision => Ended Inconclusive
    | None, NoCollision => Ended Consistent
    | None, _ => Sampling s draws test duplicates
    | Some _, _ => if (draw_limit (rules s) <=? draws)%N then Ended Inconclusive else Sampling s draws test duplicates
    end.

  Definition begin_sampling (s : sample) : stage :=
    let k := k_dup (rules s) in
    Sampling s 0 (Some (Wealth 1 0))
      match extent (rules s) with
      | Census => NoCollision
      | _ => Searching k (k + spare_draws (rules s)) (PositiveMap.empty _)
      end.

  (** Once every batch has been counted, drawing more of them can show nothing. *)
  Definition sizing (draws_left : N) (uncounted : PositiveSet.t) : stage :=
    if (draws_left =? 0)%N || PositiveSet.is_empty uncounted then begin_sampling (sample_under d (sizes t))
    else Sizing draws_left uncounted None.

  Definition tallying (places : list place) (tally : list Z) : stage :=
    match places with
    | here :: later => Tallying here later tally
    | [] => Ended (if forallb (fun pair => 0 <? nth pair tally 0)%Z (seq 0 pairs) then Consistent else Inconclusive)
    end.

  Definition surveying (s : sample) (places : list place) (seen : PositiveSet.t) (repeated : N) : stage :=
    if kappa (rules s) * rational (ballots (rules s)) <? rational repeated then Ended Inconclusive
    else match places with
         | here :: later => Surveying s here later (if (snd here =? 0)%nat then PositiveSet.empty else seen) repeated
         | [] => begin_sampling s
         end.

  (** After a full count the draws are uniform, and Theorem 4 says what margin is left (remedy 12). *)
  Definition follows_count (after : design) (counted : N) : bool :=
    let lambda := rational (ballots d) / rational counted in
    accepted after && (ballots after =? counted)%N && (risk_limit after <=? risk_limit d) &&
    (margin after <=? margin d * lambda - Qmax (lambda - 1) 0).

  Definition after_full_count (counts : list N) : stage :=
    match extent d, replan (total counts) with
    | HandTally, _ => tallying (shelf counts) []
    | _, Some after =>
        match follows_count after (total counts), extent after with
        | true, FullCount => begin_sampling (sample_under after counts)
        | true, Census => surveying (sample_under after counts) (shelf counts) PositiveSet.empty 0
        | _, _ => Ended Inconclusive
        end
    | _, None => Ended Inconclusive
    end.

  Definition counting (counts : list N) : stage :=
    if (length counts <? length (sizes t))%nat then Counting counts else after_full_count counts.

  (** The design is for this many rows, and for a margin that every pair has. *)
  Definition fits_tabulation : bool :=
    (total (sizes t) =? ballots d)%N &&
    forallb (fun lead => margin d * rational (ballots d) <=? inject_Z lead) (leads t).

  Definition with_rows : PositiveSet.t :=
    fold_right (fun i_m set => if (snd i_m =? 0)%N then set else PositiveSet.add (key (fst i_m)) set)
      PositiveSet.empty (numbered (sizes t)).

  Definition first_stage : stage :=
    match fits_tabulation, extent d with
    | false, _ => Ended Inconclusive
    | true, SampledBatches =>
        if forallb (fun m_c => check_manifest d (fst m_c) (snd m_c)) (combine (sizes t) coarse)
        then sizing (k_tv d) with_rows else Ended Inconclusive
    | true, _ => counting []
    end.

  Definition next_move (now : stage) : move :=
    match now with
    | Sizing _ _ None => Ask (DrawBatch (sizes t))
    | Sizing _ _ (Some i) => Ask (CountBatch i)
    | Counting counts => Ask (CountBatch (length counts))
    | Tallying here _ _ | Surveying _ here _ _ _ => Ask (ReadBallot (fst here) (snd here))
    | Sampling s _ _ _ => Ask (DrawBallot (weights s))
    | Ended v => Conclude v
    end.

  Definition next_stage (now : stage) (shown : answer) : stage :=
    match now, shown with
    | Sizing draws uncounted None, BatchNumber i =>
        if PositiveSet.mem (key i) uncounted then Sizing draws uncounted (Some i) else sizing (draws - 1) uncounted
    | Sizing draws uncounted (Some i), Count n =>
        if bound_size d (nth i (sizes t) 0%N) n then sizing (draws - 1) (PositiveSet.remove (key i) uncounted)
        else Ended Inconclusive
    | Counting counts, Count n => counting (counts ++ [n])
    | Tallying _ later tally, Ballot _ _ ballot _ =>
        tallying later (map (fun pair => nth pair tally 0 + lead pair (marks ballot))%Z (seq 0 pairs))
    | Surveying s _ later seen repeated, Ballot _ _ ballot _ =>
        match imprint ballot with
        | Some x => if PositiveSet.mem x seen then surveying s later seen (repeated + 1)
                    else surveying s later (PositiveSet.add x seen) repeated
        | None => surveying s later seen repeated
        end
    | Sampling s draws test duplicates, (Ballot _ _ _ _ | NoBallot _) =>
        sampling s (draws + 1) (kaplan_markov s test (basic_experiment pairs shown))
          (detect_duplicates duplicates shown)
    | _, _ => Ended Inconclusive
    end.

  Definition paper_auditor : auditor := Auditor stage first_stage next_move next_stage.
End Audit.
