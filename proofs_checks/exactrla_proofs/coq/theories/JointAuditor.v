(** * The joint auditor

    This file defines [joint_auditor], a function that Coq can run, and proves nothing. JointSound.v
    proves its risk limit. The package exactrla.joint is the same auditor in Python.

    Three kinds of probe feed one sum of evidence for each pair. A _vote_ reads one ballot, a _count_
    counts one batch, and a _group_ looks for a duplicate among a few ballots of one batch. Each adds
    the logarithm of 1 - bet * score, and a vote also adds a gain in proportion to the margin. *)

From Coq Require Import List ZArith QArith Qround Bool.
From ExactRLA Require Import Spec GameSums GameLedger PaperArithmetic.
Import ListNotations.
Open Scope Z_scope.

(** ** Designs *)

Inductive joint_method := Direct | Comparison | Polling.

Record joint_design := JointDesign {
  method : joint_method;
  risk_limit : Q;
  vote_bet : Q;
  count_bet : Q;  (** 0 counts nothing. *)
  group_bet : Q;
  blocks : list Z  (** The votes to read in each block. *)
}.

Definition joint_accepted (d : joint_design) : bool :=
  (Qlt_bool 0 (risk_limit d) && Qlt_bool (risk_limit d) 1) &&
  (Qlt_bool 0 (vote_bet d) && Qlt_bool (vote_bet d) match method d with Polling => 1 | _ => 1 # 2 end) &&
  (Qle_bool 0 (count_bet d) && Qlt_bool (count_bet d) 1) &&
  match method d with
  | Direct => Qlt_bool 0 (group_bet d) && Qlt_bool (group_bet d) 1
  | _ => Qeq_bool (group_bet d) 0
  end &&
  match blocks d with [] => false | all => forallb (Z.leb 1) all end.

(** ** Evidence is a whole number of 1 / [scale] *)

Definition scale : Z := 2 ^ 64.

Fixpoint log_of_inverse (roots : nat) (x : Z) : Z :=
  match roots with O => scale - x | S fewer => 2 * log_of_inverse fewer (Z.sqrt_up (scale * x)) end.

(** At most scale * ln x. *)
Definition log_below (x : Q) : Z := log_of_inverse 20 (Qceiling (inject_Z scale / x)).

(** The commonest values are worked out once for each bet. *)
Definition log_factor (bet : Q) : Q -> Z :=
  let against := log_below (1 - bet) in
  let in_favour := log_below (1 + bet) in
  fun score =>
    if Qeq_bool score 0 then 0
    else if Qeq_bool score 1 then against
    else if Qeq_bool score (-1) then in_favour
    else log_below (1 - bet * score).

(** ** One batch. Subtraction in [N] stops at 0. *)

Record listing := Listing { tabulated : N; lo : N; hi : N }.

Definition weight (m : joint_method) (b : listing) : N :=
  match m with
  | Direct => hi b
  | Comparison => tabulated b
  | Polling => if (lo b =? hi b)%N then hi b else tabulated b
  end.

(** The votes that the batch's size may have stolen, on the trusted count's own showing. *)
Definition charge (m : joint_method) (b : listing) : N :=
  match m with Direct => tabulated b - hi b | Comparison => lo b - tabulated b | Polling => 0 end%N.

(** The further votes that it may have stolen if it holds [n] ballots. *)
Definition size_error (m : joint_method) (b : listing) (n : N) : N :=
  match m with
  | Direct => N.min (tabulated b) (hi b) - n
  | Comparison => n - N.max (tabulated b) (lo b)
  | Polling => N.max (weight m b - n) (n - weight m b)
  end%N.

Definition room (m : joint_method) (b : listing) : N := N.max (size_error m b (lo b)) (size_error m b (hi b)).

(** The least size with 5 * size * (size - 1) >= 7 * (hi - 1). *)
Definition group_size (b : listing) : nat := Z.to_nat ((Z.sqrt_up (140 * Z.of_N (hi b) - 115) + 14) / 10).

(** A batch drawn by [hi] may come up too often, so an understatement earns only lo / hi of its credit. *)
Definition weighted (b : listing) (x : Z) : Q :=
  if 0 <=? x then inject_Z x else inject_Z x * rational (lo b) / rational (hi b).

(** ** What is fixed before the first draw *)

Record joint_rules := JointRules {
  design : joint_design;
  listings : list listing;
  weights : list N;
  rooms : list N;
  has_margin : bool;
  target : Z;
  gains : list Z;
  counts_per_vote : Q;
  groups_per_vote : Q;
  vote_log : Q -> Z;
  count_log : Q -> Z;
  group_log : Q -> Z
}.

Definition listings_of (t : tabulation) (bounds : list (N * N)) : list listing :=
  map (fun b => Listing (fst b) (fst (snd b)) (snd (snd b))) (combine (sizes t) bounds).

Definition margin_of (d : joint_design) (all : list listing) (reported : Z) : Z :=
  match method d with Polling => 0 | _ => reported end
  - Z.of_N (total (map (charge (method d)) all))
  - if Qeq_bool (count_bet d) 0 then Z.of_N (total (map (room (method d)) all)) else 0.

(** In [Q], a quotient by 0 is 0: a probe with no bet is never due. *)
Definition rules_of (d : joint_design) (t : tabulation) (bounds : list (N * N)) : joint_rules :=
  let all := listings_of t bounds in
  let weights := map (weight (method d)) all in
  let rooms := map (room (method d)) all in
  let margins := map (margin_of d all) (leads t) in
  let exposure := (vote_bet d / rational (total weights))%Q in
  {| design := d; listings := all; weights := weights; rooms := rooms;
     has_margin :=
       (0 <? total weights)%N && forallb (Z.ltb 0) (leads t) &&
       match method d with Polling => true | _ => forallb (Z.ltb 0) margins end;
     target := - log_below (risk_limit d);
     gains := map (fun margin => Qfloor (inject_Z scale * exposure * inject_Z margin)) margins;
     counts_per_vote := exposure * rational (total rooms) / count_bet d;
     groups_per_vote := 2 * vote_bet d / group_bet d;
     vote_log := log_factor (vote_bet d);
     count_log := log_factor (count_bet d);
     group_log := log_factor (group_bet d) |}.

(** ** The machine *)

Inductive task :=
| Idle
| Counting (i : nat)
| Grouping (i : nat) (taken : list nat) (seen : list card)
| Stopped.

Record probing := Probing {
  counts : Z;
  groups : Z;
  votes_read : Z;
  evidence : list Z;
  counted : list (N * N);  (** Each counted batch, with its count. *)
  doing : task
}.

(** The votes read by the end of the block that holds the next one. *)
Fixpoint block_end (blocks : list Z) (before read : Z) : Z :=
  match blocks with
  | [] => before
  | block :: later => if read <? before + block then before + block else block_end later (before + block) read
  end.

Section Machine.
  Variable r : joint_rules.
  Let m := method (design r).

  Definition listing_at (i : nat) : listing := nth i (listings r) (Listing 0 0 0).

  Definition vote_score (pair : nat) (a : answer) : Q :=
    match a, m with
    | Ballot _ _ c _, Polling => inject_Z (- lead pair (marks c))
    | Ballot i _ c row, _ => weighted (listing_at i) (discrepancy pair row (marks c))
    | Retrieved _ row (Some ballot), Comparison => inject_Z (lead pair row - lead pair ballot)
    | Retrieved _ row None, Comparison => inject_Z (lead pair row + 1)
    | _, _ => 0%Q
    end.

  Definition count_score (i : nat) (n : N) : Q :=
    rational (size_error m (listing_at i) n) / rational (room m (listing_at i)).

  Definition horizon_of (s : probing) : Z := block_end (blocks (design r)) 0 (votes_read s).
  Definition is_counting (s : probing) := Qlt_bool (inject_Z (counts s)) (inject_Z (horizon_of s) * counts_per_vote r).
  Definition is_grouping (s : probing) := Qlt_bool (inject_Z (groups s)) (inject_Z (votes_read s + 1) * groups_per_vote r).

  Definition vote_request : request := match m with Comparison => DrawRow | _ => DrawBallot (weights r) end.

  Definition joint_next (s : probing) : move :=
    match doing s with
    | Stopped => Conclude Inconclusive
    | Counting i => Ask (CountBatch i)
    | Grouping i taken _ => Ask (DrawAnother i taken)
    | Idle =>
        if forallb (Z.leb (target r)) (evidence s) then Conclude Consistent
        else if horizon_of s <=? votes_read s then Conclude Inconclusive
        else if is_counting s then Ask (DrawBatch (rooms r))
        else if is_grouping s then Ask (DrawBallot (weights r))
        else Ask vote_request
    end.

  Definition turn_to (job : task) (s : probing) : probing :=
    Probing (counts s) (groups s) (votes_read s) (evidence s) (counted s) job.

  (** A pair's evidence stays as it is once it has reached the target. *)
  Definition adding (amount : nat -> Z) (s : probing) : list Z :=
    map (fun held => if target r <=? snd held then snd held else snd held + amount (fst held))
      (numbered (evidence s)).

  (** A batch of [n] ballots ends the audit if that refutes its trusted count. *)
  Definition unless_refuted (i : nat) (n : N) (s after : probing) : probing :=
    if ((lo (listing_at i) <=? n) && (n <=? hi (listing_at i)))%N then after else turn_to Stopped s.

  Definition after_count (i : nat) (n : N) (known : list (N * N)) (s : probing) : probing :=
    let amount := count_log r (count_score i n) in
    Probing (counts s + 1) (groups s) (votes_read s) (adding (fun _ => amount) s) known Idle.

  Definition after_group (score : Q) (s : probing) : probing :=
    Probing (counts s) (groups s + 1) (votes_read s) (adding (fun _ => group_log r score) s) (counted s) Idle.

  Definition after_vote (a : answer) (s : probing) : probing :=
    let amount pair := nth pair (gains r) 0 + vote_log r (vote_score pair a) in
    Probing (counts s) (groups s) (votes_read s + 1) (adding amount s) (counted s) Idle.

  Definition after_group_ballot (taken : list nat) (seen : list card) (a : answer) (s : probing) : probing :=
    match a with
    | NoBallot i => unless_refuted i (N.of_nat (length taken)) s (after_group 0 s)
    | Ballot i position c _ =>
        if existsb (same_imprint c) seen then after_group 1 s
        else if (group_size (listing_at i) <=? S (length taken))%nat then after_group 0 s
        else turn_to (Grouping i (position :: taken) (c :: seen)) s
    | _ => turn_to Stopped s
    end.

  Definition after_batch (i : nat) (s : probing) : probing :=
    let number := N.of_nat i in
    match find (fun known => (fst known =? number)%N) (counted s) with
    | Some known => after_count i (snd known) (counted s) s
    | None => turn_to (Counting i) s
    end.

  Definition joint_step (s : probing) (a : answer) : probing :=
    match doing s, a with
    | Counting i, Count n => unless_refuted i n s (after_count i n ((N.of_nat i, n) :: counted s) s)
    | Grouping _ taken seen, _ => after_group_ballot taken seen a s
    | Idle, _ =>
        if is_counting s then match a with BatchNumber i => after_batch i s | _ => turn_to Stopped s end
        else if is_grouping s then after_group_ballot [] [] a s
        else match a with
             | Ballot _ _ _ _ | Retrieved _ _ _ => after_vote a s
             | NoBallot i => unless_refuted i 0 s (after_vote a s)
             | _ => turn_to Stopped s
             end
    | _, _ => turn_to Stopped s
    end.

  Definition joint_start : probing :=
    Probing 0 0 0 (map (fun _ => 0) (gains r)) [] (if has_margin r then Idle else Stopped).

  Definition following : auditor := Auditor probing joint_start joint_next joint_step.
End Machine.

Definition joint_auditor (d : joint_design) (t : tabulation) (bounds : list (N * N)) : auditor :=
  following (rules_of d t bounds).
