(** * The replica placement problem

    Sections 2 and 3 of Benoit, Rehn and Robert, "Strategies for Replica Placement in Tree Networks", for one object.
    Every theorem of this library is stated in these terms, so this file is all that its reader has to believe.
    Numbers are natural numbers: requests, times and costs are each counted in a unit that makes them whole. *)

From Coq Require Import String List NArith.
Import ListNotations.
Local Open Scope N_scope.

Definition sum (numbers : list N) : N := fold_right N.add 0 numbers.

Inductive limit := Unlimited | AtMost (most : N).
Coercion AtMost : N >-> limit.

Definition within (x : N) (l : limit) : Prop :=
  match l with Unlimited => True | AtMost most => x <= most end.

(** ** The network (section 2.1) *)

(** The link from a vertex to its parent. Each request that crosses it costs [read_cost]. *)
Record link := Link { latency : N; bandwidth : limit; read_cost : N }.

(** Names are for the reader: nothing below depends on them.
    A node's own demand is a client whose link is [Link 0 Unlimited 0]. *)
Record client := Client { client_name : string; requests : N; qos : limit; access : link }.

(** What a node may hold. The paper's node has the choices [[Nothing; Replica W sc]]; a pinned one lacks [Nothing].
    A node with slots has a [Replica] for each mix of servers: their capacity, and all that is paid to hold it there. *)
Inductive choice := Nothing | Replica (capacity : limit) (price : N).

Definition capacity_of (c : choice) : limit := match c with Nothing => 0 | Replica capacity _ => capacity end.
Definition price_of (c : choice) : N := match c with Nothing => 0 | Replica _ price => price end.

(** [service] is the time that the node takes to answer. [clients] are those right below it. *)
Record node := Node { node_name : string; choices : list choice; service : N; uplink : link; clients : list client }.

Inductive tree := Tree (root : node) (children : list tree).

(** ** Placements (section 2.2) *)

(** A placement is the tree with two decisions written on each node: what it holds, and its [shares].
    The shares are the paper's r(i,s): how many requests the node serves for each client of its subtree.
    Its own clients come first, then those below each child in turn. *)
Inductive placement := Placed (root : node) (chosen : choice) (shares : list N) (children : list placement).

Fixpoint network_of (p : placement) : tree :=
  let (n, _, _, children) := p in Tree n (map network_of children).

(** The requests of one client on their way to the root: how many are not served yet, and how far they have come. *)
Record flow := Flow { source : client; pending : N; distance : N }.

Definition traffic (flows : list flow) : N := sum (map pending flows).

Definition sent_by (c : client) : flow := Flow c (requests c) (latency (access c)).

(** What is left of a flow once a node has served its share, at the far end of the node's link. *)
Definition passed_on (n : node) (served : flow * N) : flow :=
  let (f, share) := served in Flow (source f) (pending f - share) (distance f + latency (uplink n)).

(** The flows that leave the subtree, one for each of its clients. *)
Fixpoint leaving (p : placement) : list flow :=
  let (n, _, shares, children) := p in
  map (passed_on n) (combine (map sent_by (clients n) ++ flat_map leaving children) shares).

(** The flows that reach the subtree's top node. *)
Definition arriving (p : placement) : list flow :=
  let (n, _, _, children) := p in map sent_by (clients n) ++ flat_map leaving children.

(** ** Access policies (section 3) *)

Inductive policy := Closest | Upwards | Multiple.

(** How much of a flow a node may serve. *)
Definition allows (rule : policy) (chosen : choice) (f : flow) (share : N) : Prop :=
  match rule with
  | Closest => share = match chosen with Nothing => 0 | Replica _ _ => pending f end  (* no request passes a replica *)
  | Upwards => share = 0 \/ share = pending f                                         (* one server for each client *)
  | Multiple => share <= pending f
  end.

(** ** Constraints (section 2.2.1) *)

Definition meets_qos (n : node) (f : flow) (share : N) : Prop :=
  share = 0 \/ within (distance f + service n) (qos (source f)).

(** The constraints on the subtree's top node, on its link, and on its clients' links. *)
Definition valid_at (rule : policy) (p : placement) : Prop :=
  let (n, chosen, shares, _) := p in
  In chosen (choices n)
  /\ Forall2 (allows rule chosen) (arriving p) shares
  /\ Forall2 (meets_qos n) (arriving p) shares
  /\ within (sum shares) (capacity_of chosen)
  /\ within (traffic (leaving p)) (bandwidth (uplink n))
  /\ Forall (fun c => within (requests c) (bandwidth (access c))) (clients n).

Fixpoint subtrees (p : placement) : list placement :=
  let (_, _, _, children) := p in p :: flat_map subtrees children.

(** It is a placement on this network, every node keeps the constraints, and no request gets past the root. *)
Definition valid (rule : policy) (network : tree) (p : placement) : Prop :=
  network_of p = network /\ Forall (valid_at rule) (subtrees p) /\ traffic (leaving p) = 0.

(** ** Cost (sections 2.2.2 and 8.2) *)

(** The price of what each node holds, and the read cost of each request on each link that it crosses. *)
Fixpoint cost (p : placement) : N :=
  let (n, chosen, _, children) := p in
  price_of chosen
  + read_cost (uplink n) * traffic (leaving p)
  + sum (map (fun c => read_cost (access c) * requests c) (clients n))
  + sum (map cost children).

(** ** What can be claimed of a network *)

Definition achievable (rule : policy) (network : tree) (c : N) : Prop :=
  exists p, valid rule network p /\ cost p = c.

Definition lower_bound (rule : policy) (network : tree) (bound : N) : Prop :=
  forall p, valid rule network p -> bound <= cost p.

Definition optimum (rule : policy) (network : tree) (c : N) : Prop :=
  achievable rule network c /\ lower_bound rule network c.

Definition infeasible (rule : policy) (network : tree) : Prop :=
  forall p, ~ valid rule network p.
