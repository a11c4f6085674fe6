(** * Deciding whether a placement is valid, and what it costs, in one pass *)

From Coq Require Import Bool List NArith Lia.
From Rpl Require Import Spec SpecFacts Checker.Lists.
Import ListNotations.
Local Open Scope N_scope.

(** ** Each constraint as a test *)

Definition is_within (x : N) (l : limit) : bool := match l with Unlimited => true | AtMost most => x <=? most end.

Lemma is_within_iff x l : is_within x l = true <-> within x l.
Proof. destruct l; [easy | apply N.leb_le]. Qed.

Definition choice_eq_dec (a b : choice) : {a = b} + {a <> b}.
Proof. repeat decide equality. Defined.

Definition is_allowed (rule : policy) (chosen : choice) (f : flow) (share : N) : bool :=
  match rule with
  | Closest => share =? match chosen with Nothing => 0 | Replica _ _ => pending f end
  | Upwards => (share =? 0) ||| (share =? pending f)
  | Multiple => share <=? pending f
  end.

Lemma is_allowed_iff rule chosen f share : is_allowed rule chosen f share = true <-> allows rule chosen f share.
Proof. destruct rule; cbn; now rewrite ?either, ?N.eqb_eq, ?N.leb_le. Qed.

Definition is_on_time (n : node) (f : flow) (share : N) : bool :=
  (share =? 0) ||| is_within (distance f + service n) (qos (source f)).

Lemma is_on_time_iff n f share : is_on_time n f share = true <-> meets_qos n f share.
Proof. unfold is_on_time. now rewrite either, N.eqb_eq, is_within_iff. Qed.

Definition keeps_constraints (rule : policy) (n : node) (chosen : choice) (shares : list N)
    (inward outward : list flow) : bool :=
  (if in_dec choice_eq_dec chosen (choices n) then true else false)
  && (forallb2 (is_allowed rule chosen) inward shares
  && (forallb2 (is_on_time n) inward shares
  && (is_within (sum shares) (capacity_of chosen)
  && (is_within (traffic outward) (bandwidth (uplink n))
  && forallb (fun c => is_within (requests c) (bandwidth (access c))) (clients n))))).

Lemma keeps_constraints_iff rule n chosen shares children (p := Placed n chosen shares children) :
  keeps_constraints rule n chosen shares (arriving p) (leaving p) = true <-> valid_at rule p.
Proof.
  unfold keeps_constraints. rewrite !andb_true_iff, !is_within_iff, forallb_forall.
  rewrite (forallb2_iff _ _ (is_allowed_iff rule chosen)), (forallb2_iff _ _ (is_on_time_iff n)).
  setoid_rewrite is_within_iff. rewrite <- Forall_forall. cbn [valid_at p]. destruct (in_dec _ _ _); intuition easy.
Qed.

(** ** The whole tree *)

Record audit := Audit { passed : bool; outflows : list flow; expense : N }.

Fixpoint audit_of (rule : policy) (p : placement) : audit :=
  let (n, chosen, shares, children) := p in
  let below := map (audit_of rule) children in
  let inward := map sent_by (clients n) ++ flat_map outflows below in
  let outward := map (passed_on n) (combine inward shares) in
  Audit (keeps_constraints rule n chosen shares inward outward && forallb passed below) outward
    (price_of chosen + read_cost (uplink n) * traffic outward
     + sum (map (fun c => read_cost (access c) * requests c) (clients n)) + sum (map expense below)).

Lemma audit_correct rule p :
  outflows (audit_of rule p) = leaving p /\ expense (audit_of rule p) = cost p
  /\ (passed (audit_of rule p) = true <-> valid_below rule p).
Proof.
  induction p as [n chosen shares children IH] using placement_induction.
  assert (flat_map outflows (map (audit_of rule) children) = flat_map leaving children
    /\ map expense (map (audit_of rule) children) = map cost children
    /\ (forallb passed (map (audit_of rule) children) = true <-> Forall (valid_below rule) children))
      as (flows & costs & all).
  { induction IH as [|? ? (flow & paid & one) _ (flows & costs & all)]; cbn; [easy|].
    now rewrite flow, paid, flows, costs, andb_true_iff, Forall_cons_iff, one, all. }
  cbn [audit_of outflows expense passed].
  now rewrite flows, costs, valid_below_unfold, andb_true_iff, all, <- keeps_constraints_iff.
Qed.

(** The cost of the placement if it is valid on its own network. *)
Definition valid_cost (rule : policy) (p : placement) : option N :=
  let result := audit_of rule p in
  if passed result && (traffic (outflows result) =? 0) then Some (expense result) else None.

Theorem valid_cost_iff rule p c : valid_cost rule p = Some c <-> valid rule (network_of p) p /\ cost p = c.
Proof.
  unfold valid_cost, valid. destruct (audit_correct rule p) as (-> & -> & correct). unfold valid_below in correct.
  rewrite <- correct, <- N.eqb_eq. destruct (passed _), (_ =? 0); cbn; intuition congruence.
Qed.

(** ** Writing a placement down without repeating the network *)

(** [position] is that of the choice in the node's list. One past its end means a replica that the node cannot hold. *)
Inductive decisions := Decide (position : nat) (shares : list N) (children : list decisions).

Definition unlisted (n : node) : choice := Replica Unlimited (greatest price_of (choices n) + 1).

Fixpoint decided (t : tree) (d : decisions) : placement :=
  let (n, subtrees) := t in
  let (position, shares, children) := d in
  Placed n (nth position (choices n) (unlisted n)) shares
    (mapi (fun i subtree => decided subtree (nth i children (Decide 0 [] []))) 0 subtrees).

Lemma decided_network t : forall d, network_of (decided t d) = t.
Proof.
  induction t as [n subtrees IH] using tree_induction. intros [position shares children]. cbn. f_equal.
  generalize 0%nat at 2. induction IH; intros i; cbn; [easy | f_equal; auto].
Qed.
