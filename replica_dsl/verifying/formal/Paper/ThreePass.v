(** * The three-pass algorithm (section 4.1.1)

    It places replicas of capacity [W] under Multiple. This file only defines it: Theorem 1 is in ThreePassOptimal.v. *)

From Coq Require Import List NArith.
From Rpl Require Import Spec Paper.Plain.
Import ListNotations.
Local Open Scope N_scope.

(** The tree with the algorithm's variables on each node: whether it has a replica, and the flow that leaves it. *)
Inductive state := State (root : node) (replica : bool) (outflow : N) (children : list state).

Definition flow_of (s : state) : N := let (_, _, outflow, _) := s in outflow.
Definition flow_into (n : node) (children : list state) : N := demand n + sum (map flow_of children).

(** ** Pass 1: from the leaves up, a replica on each node that the flow saturates *)

Fixpoint pass_1 (W : N) (t : tree) : state :=
  let (n, subtrees) := t in
  let children := map (pass_1 W) subtrees in
  let reaching := flow_into n children in
  if W <=? reaching then State n true (reaching - W) children else State n false reaching children.

(** ** Pass 2: while it helps, a replica on a free node of greatest useful flow *)

(** A node's useful flow is the least flow between it and the root.
    [adds u s s'] says that a free node has a useful flow of at least [u], and that [s'] has a replica there, with [u]
    taken off each flow on the way to the root. *)
Inductive adds (u : N) : state -> state -> Prop :=
| AddsHere n outflow children :
    u <= outflow -> adds u (State n false outflow children) (State n true (outflow - u) children)
| AddsBelow n replica outflow before child child' after :
    u <= outflow -> adds u child child' ->
    adds u (State n replica outflow (before ++ child :: after))
           (State n replica (outflow - u) (before ++ child' :: after)).

Definition maximum (numbers : list N) : N := fold_right N.max 0 numbers.

(** The greatest useful flow of a free node, or 0 if none is free. No node below a free one has a greater. *)
Fixpoint most_useful (s : state) : N :=
  let (_, replica, outflow, children) := s in
  if replica then N.min outflow (maximum (map most_useful children)) else outflow.

(** Every way in which pass 2 can end, however it breaks ties. *)
Inductive pass_2_ends : state -> state -> Prop :=
| Stop s : most_useful s = 0 -> pass_2_ends s s
| Round s next last : 0 < most_useful s -> adds (most_useful s) s next -> pass_2_ends next last -> pass_2_ends s last.

Definition change_first {A} (test : A -> bool) (change : A -> A) : list A -> list A :=
  fix search items :=
    match items with [] => [] | x :: rest => if test x then change x :: rest else x :: search rest end.

(** One way to break ties, which is rpl's: go down to the first of the best children, until a node is free. *)
Fixpoint add_replica (u : N) (s : state) : state :=
  let (n, replica, outflow, children) := s in
  let best := maximum (map most_useful children) in
  State n true (outflow - u)
    (if replica then change_first (fun child => most_useful child =? best) (add_replica u) children else children).

Fixpoint rounds (most : nat) (s : state) : state :=
  match most with
  | O => s
  | S fewer => if most_useful s =? 0 then s else rounds fewer (add_replica (most_useful s) s)
  end.

Fixpoint free_nodes (s : state) : nat :=
  let (_, replica, _, children) := s in (if replica then 0 else 1) + list_sum (map free_nodes children).

Definition pass_2 (s : state) : state := rounds (free_nodes s) s.

(** ** Pass 3: from the leaves up, each replica serves all that it can, from the left *)

Fixpoint fill (room : N) (flows : list flow) : list N :=
  match flows with
  | [] => []
  | f :: others => let share := N.min room (pending f) in share :: fill (room - share) others
  end.

Fixpoint pass_3 (W : N) (s : state) : placement :=
  let (n, replica, _, children) := s in
  let ps := map (pass_3 W) children in
  Placed n (if replica then Replica W 1 else Nothing) (fill (if replica then W else 0) (incoming n ps)) ps.

(** If pass 2 leaves a flow at the root, the answer is that there is no placement. *)
Definition answer (W : N) (s : state) : option placement := if flow_of s =? 0 then Some (pass_3 W s) else None.

Definition three_pass (W : N) (network : tree) : option placement := answer W (pass_2 (pass_1 W network)).
