(** * From a network to its steps *)

From Coq Require Import Bool List NArith ZArith.
From Rpl Require Import Spec Checker.Lists Checker.Demand Checker.Labels Checker.Steps Checker.Offers.
From Rpl Require Import Checker.Validity Checker.Routing Checker.Capacities.
Import ListNotations.
Local Open Scope N_scope.

(** A node's position: which child to take at each node, from the top down. *)
Definition path : Type := list nat.

Fixpoint chosen_at (p : placement) (where_to : path) : option choice :=
  let (_, chosen, _, children) := p in
  match where_to with
  | [] => Some chosen
  | i :: further => match nth_error children i with Some child => chosen_at child further | None => None end
  end.

(** A case of a proof narrows the choices of some nodes. *)
Definition case : Type := path -> choice -> bool.

Definition belongs (p : placement) (allowed : case) : Prop :=
  forall where_to chosen, chosen_at p where_to = Some chosen -> allowed where_to chosen = true.

(** What a proof says of each node. A node joins its children by rising [rank]. Levels count the node with the capacity
    [counted], or with that of its largest offer if that is more. *)
Inductive hints := Hints (rank counted : N) (children : list hints).

Definition no_hints : hints := Hints 0 0 [].
Definition rank_of (h : hints) : N := let (rank, _, _) := h in rank.
Definition counted_capacity (h : hints) : N := let (_, counted, _) := h in counted.
Definition hints_below (h : hints) (i : nat) : hints := let (_, _, children) := h in nth i children no_hints.

(** The numbers that a proof chooses. It counts costs in units of [unit_numerator / unit_denominator], rounding each
    price down, and multipliers in [1 / scale] of those. [suits] checks the other three against the network. *)
Record settings := Settings {
  unit_numerator : positive; unit_denominator : positive; scale : positive;
  grain : N; whole_demand : N; quickest_service : N }.

(** The read cost on the clients' own links, which every placement pays. *)
Fixpoint access_cost (t : tree) : N :=
  let (n, children) := t in
  sum (map (fun c => read_cost (access c) * requests c) (clients n)) + sum (map access_cost children).

Section Unfolding.
  Context (rule : policy) (s : settings).

  Fixpoint none_quicker (t : tree) : bool :=
    let (n, children) := t in (quickest_service s <=? service n) && forallb none_quicker children.

  Definition suits (t : tree) : Prop :=
    none_quicker t = true /\ divides_demands (grain s) t = true /\ demand_of t <= whole_demand s.

  Definition rounded (cost : N) : N := cost * N.pos (unit_denominator s) / N.pos (unit_numerator s).

  Lemma rounded_down cost : N.pos (unit_numerator s) * rounded cost <= N.pos (unit_denominator s) * cost.
  Proof. rewrite (N.mul_comm _ cost). now apply N.mul_div_le. Qed.

  (** [c] cost units and the cost [fixed] are together no more than [real]. *)
  Definition at_most (c fixed real : N) : Prop :=
    N.pos (unit_numerator s) * c + N.pos (unit_denominator s) * fixed <= N.pos (unit_denominator s) * real.

  Definition offer_of (demand : N) (c : choice) : offer :=
    Offer (usable (grain s) demand (capacity_of c)) (rounded (price_of c))
      match rule, c with Closest, Replica _ _ => true | _, _ => false end.

  Definition first_facts (up : upstream) (known : summary) : facts := Facts up known [(throughput up + 1, 0)] None.

  Definition joined (up : upstream) (start : step) (children : list (N * step)) : step :=
    fold_left (fun so_far child => Join (first_facts up unknown) so_far (snd child))
      (sort (fun a b => fst a <=? fst b) children) start.

  Definition overloads_link (c : client) : bool := negb (is_within (requests c) (bandwidth (access c))).

  (** [w] and [up] tell of the nodes above. A node at which no placement can be valid starts with an empty front. *)
  Fixpoint unfold (t : tree) (allowed : case) (h : hints) (w : way) (up : upstream) : step :=
    let (n, children) := t in
    let outer := across_link up (usable (grain s) (whole_demand s) (bandwidth (uplink n))) in
    let w := (combined up, latency (uplink n)) :: w in
    let own := own_label rule (quickest_service s) w (combined up) (clients n) in
    let is_enough o := total own <=? capacity o + throughput outer in
    let demand := demand_of t in
    let offers := best_offers (filter is_enough (map (offer_of demand) (filter (allowed []) (choices n)))) in
    let inner := with_node rule outer (N.max (counted_capacity h) (greatest capacity offers)) in
    let impossible :=
      (length offers =? 0)%nat
      || any (is_stranded (quickest_service s)) (clients n) || any overloads_link (clients n) in
    let below i child :=
      let h := hints_below h i in
      (rank_of h, unfold child (fun further => allowed (i :: further)) h w inner) in
    Place (first_facts outer (if impossible then Listed [] else unknown))
      (Site offers (rounded (read_cost (uplink n))) demand)
      (joined inner (Start (first_facts inner unknown) own) (mapi below 0 children)).
End Unfolding.
