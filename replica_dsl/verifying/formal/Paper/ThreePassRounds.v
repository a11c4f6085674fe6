(** * Three-pass: what a round of pass 2 changes, and why the rounds end *)

From Coq Require Import List NArith Lia.
From Rpl Require Import Spec SpecFacts Paper.Plain Paper.ThreePass.
Import ListNotations.
Local Open Scope N_scope.

Lemma state_induction (P : state -> Prop) :
  (forall n replica outflow children, Forall P children -> P (State n replica outflow children)) -> forall s, P s.
Proof.
  intros step. fix IH 1. intros [n replica outflow children]. apply step.
  induction children; constructor; [apply IH | assumption].
Qed.

Fixpoint tree_of (s : state) : tree := let (n, _, _, children) := s in Tree n (map tree_of children).

Fixpoint replicas (s : state) : N :=
  let (_, replica, _, children) := s in (if replica then 1 else 0) + sum (map replicas children).

Lemma pass_1_tree W t : tree_of (pass_1 W t) = t.
Proof.
  induction t as [n ts IH] using tree_induction. apply map_ext_Forall in IH. rewrite map_id in IH.
  cbn [pass_1]. destruct (W <=? _); cbn [tree_of]; now rewrite map_map, IH.
Qed.

Lemma sum_middle {A} (f : A -> N) before x after :
  sum (map f (before ++ x :: after)) = f x + sum (map f (before ++ after)).
Proof. rewrite !map_app, !sum_app. cbn [map]. rewrite sum_cons. lia. Qed.

Lemma maximum_cons x xs : maximum (x :: xs) = N.max x (maximum xs).
Proof. reflexivity. Qed.

Lemma maximum_middle {A} (f : A -> N) before x after :
  maximum (map f (before ++ x :: after)) = N.max (f x) (maximum (map f (before ++ after))).
Proof. induction before as [|y before IH]; [reflexivity|]. cbn [app map]. rewrite !maximum_cons, IH. lia. Qed.

Lemma maximum_at_most {A} (f : A -> N) most xs : maximum (map f xs) <= most <-> Forall (fun x => f x <= most) xs.
Proof.
  induction xs as [|x xs IH]; [split; [constructor | cbn; lia]|].
  cbn [map]. now rewrite maximum_cons, N.max_lub_iff, Forall_cons_iff, IH.
Qed.

(** ** One round *)

Lemma adds_tree u s s' : adds u s s' -> tree_of s' = tree_of s.
Proof. induction 1; cbn [tree_of]; [reflexivity|]. rewrite !map_app. cbn [map]. congruence. Qed.

Lemma adds_flow u s s' : adds u s s' -> flow_of s = flow_of s' + u.
Proof. destruct 1; cbn [flow_of]; lia. Qed.

Lemma adds_replica u s s' : adds u s s' -> replicas s' = replicas s + 1.
Proof. induction 1; cbn [replicas]; rewrite ?sum_middle; lia. Qed.

Lemma adds_free_nodes u s s' : adds u s s' -> free_nodes s = S (free_nodes s').
Proof.
  induction 1; cbn [free_nodes]; [reflexivity|]. rewrite !map_app, !list_sum_app. cbn [map list_sum fold_right]. lia.
Qed.

Lemma adds_most_useful u s s' : adds u s s' -> most_useful s' <= most_useful s.
Proof. induction 1 as [|n [|]]; cbn [most_useful]; rewrite ?maximum_middle; lia. Qed.

(** ** [most_useful] is the greatest useful flow, and [add_replica] finds a node that has it *)

Lemma most_useful_is_greatest u s s' : adds u s s' -> u <= most_useful s.
Proof. induction 1 as [|n [|]]; cbn [most_useful]; rewrite ?maximum_middle; lia. Qed.

Lemma change_first_best {A} (f : A -> N) change best items :
  0 < best -> maximum (map f items) = best ->
  exists before x after, items = before ++ x :: after /\ f x = best
    /\ change_first (fun y => f y =? best) change items = before ++ change x :: after.
Proof.
  intros positive. induction items as [|y items IH]; [cbn; lia|]. cbn [map change_first]. rewrite maximum_cons.
  intros greatest. destruct (N.eqb_spec (f y) best) as [found|smaller]; [now exists [], y, items|].
  destruct IH as (before & x & after & -> & found & changed); [lia|].
  exists (y :: before), x, after. now rewrite changed.
Qed.

Lemma add_replica_adds u s : 0 < u <= most_useful s -> adds u s (add_replica u s).
Proof.
  induction s as [n [|] outflow children IH] using state_induction; cbn [most_useful add_replica]; intros useful.
  - destruct (change_first_best most_useful (add_replica u) (maximum (map most_useful children)) children)
      as (before & child & after & parts & best & ->); [lia | reflexivity |].
    subst children. apply Forall_elt in IH. apply AddsBelow; [|apply IH]; lia.
  - now apply AddsHere.
Qed.

(** Each round uses up a free node. *)
Lemma rounds_end most : forall s, free_nodes s = most -> pass_2_ends s (rounds most s).
Proof.
  induction most as [|most IH]; intros s count; cbn [rounds]; destruct (N.eqb_spec (most_useful s) 0) as [none|some];
    try now apply Stop.
  all: assert (round : adds (most_useful s) s (add_replica (most_useful s) s)) by (apply add_replica_adds; lia).
  all: pose proof (adds_free_nodes _ _ _ round) as fewer.
  - lia.
  - eapply Round; [lia | exact round | apply IH; lia].
Qed.

Lemma pass_2_is_one_way s : pass_2_ends s (pass_2 s).
Proof. now apply rounds_end. Qed.
