(** * Staircases: sets of (total, cost) points, asked for the least cost among those with no larger total

    Soundness rests only on this: an answer comes from a point of the set. That it is the best point is not proved. *)

From Coq Require Import Bool List NArith Lia Permutation.
From Rpl Require Import Checker.Lists.
Import Bool ListNotations.
Local Open Scope N_scope.

Definition point : Type := N * N.

Definition no_worse (a b : point) : Prop := fst a <= fst b /\ snd a <= snd b.

(** ** The Pareto front of points that are sorted by total *)

Fixpoint pareto_from (last : point) (points : list point) : list point :=
  match points with
  | [] => [last]
  | p :: rest =>
      if (snd last <=? snd p) && (fst last <=? fst p) then pareto_from last rest else last :: pareto_from p rest
  end.

Definition pareto (points : list point) : list point :=
  match points with [] => [] | first :: rest => pareto_from first rest end.

Lemma pareto_incl points : incl (pareto points) points.
Proof.
  destruct points as [|last rest]; [easy|]. cbn. revert last.
  induction rest as [|p rest IH]; intros last x; cbn; [easy|].
  destruct (_ && _); [intros ?%IH | intros [|?%IH]]; cbn in *; tauto.
Qed.

Lemma pareto_dominates points x : In x points -> exists y, In y (pareto points) /\ no_worse y x.
Proof.
  destruct points as [|last rest]; [easy|]. cbn [pareto]. unfold no_worse. revert last x.
  induction rest as [|p rest IH]; intros last x member; cbn [pareto_from]; [now exists x|].
  destruct (_ && _) eqn:dominated.
  - apply andb_prop in dominated as [?%N.leb_le ?%N.leb_le].
    destruct member as [?|[<-|?]]; [apply IH; cbn; auto| |apply IH; cbn; auto].
    destruct (IH last last) as (y & ? & ?); [now left|]. exists y. intuition lia.
  - destruct member as [<-|(y & ? & ?)%IH]; [exists last | exists y]; cbn; intuition lia.
Qed.

Definition union (a b : list point) : list point := pareto (merge (fun p q => fst p <=? fst q) a b).

Lemma union_forall (P : point -> Prop) a b : Forall P a -> Forall P b -> Forall P (union a b).
Proof. intros. eapply incl_Forall; [apply pareto_incl|]. rewrite merge_permutes. now apply Forall_app. Qed.

(** ** Binary search *)

Inductive index := Leaf | Fork (smaller : index) (t c : N) (greater : index).

(** A balanced tree of as many of the points as its depth allows, and the rest of them. *)
Fixpoint grow (depth : nat) (points : list point) : index * list point :=
  match depth with
  | O => (Leaf, points)
  | S depth =>
      match grow depth points with
      | (smaller, []) => (smaller, [])
      | (smaller, (t, c) :: rest) => let (greater, rest) := grow depth rest in (Fork smaller t c greater, rest)
      end
  end.

Definition index_of (points : list point) : index := fst (grow (N.size_nat (N.of_nat (length points))) points).

Fixpoint look_up (i : index) (t default : N) : N :=
  match i with
  | Leaf => default
  | Fork smaller key c greater => if key <=? t then look_up greater t c else look_up smaller t default
  end.

Section LookUp.
  Context (t : N) (good : N -> Prop).
  Let fine (p : point) := fst p <= t -> good (snd p).

  Lemma grow_good depth : forall points, Forall fine points ->
    (forall default, good default -> good (look_up (fst (grow depth points)) t default))
    /\ Forall fine (snd (grow depth points)).
  Proof.
    induction depth as [|depth IH]; intros points all; cbn; [easy|].
    destruct (IH _ all) as [left others], (grow depth points) as [smaller [|[key c] rest]]; [easy|].
    apply Forall_cons_iff in others as [middle others]. destruct (IH _ others) as [right ?], (grow depth rest).
    split; [|easy]. intros default ?. cbn in *. destruct (N.leb_spec key t); auto.
  Qed.

  Lemma look_up_good points default : Forall fine points -> good default -> good (look_up (index_of points) t default).
  Proof. intros all. now apply grow_good. Qed.
End LookUp.
