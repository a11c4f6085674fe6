(** * First facts about the specification: sums, induction over trees, and the conservation of requests *)

From Coq Require Import List NArith Lia.
From Rpl Require Import Spec.
Import ListNotations.
Local Open Scope N_scope.

Lemma sum_cons x xs : sum (x :: xs) = x + sum xs.
Proof. reflexivity. Qed.

Lemma sum_app xs ys : sum (xs ++ ys) = sum xs + sum ys.
Proof. induction xs as [|x xs IH]; [reflexivity|]. cbn [app]. rewrite !sum_cons. lia. Qed.

Lemma traffic_cons f flows : traffic (f :: flows) = pending f + traffic flows.
Proof. reflexivity. Qed.

Lemma traffic_app flows more : traffic (flows ++ more) = traffic flows + traffic more.
Proof. unfold traffic. now rewrite map_app, sum_app. Qed.

(** Coq's own induction principles say nothing of the children, which stand in a list. *)
Lemma tree_induction (P : tree -> Prop) :
  (forall n children, Forall P children -> P (Tree n children)) -> forall t, P t.
Proof.
  intros step. fix IH 1. intros [n children]. apply step.
  induction children; constructor; [apply IH | assumption].
Qed.

Lemma placement_induction (P : placement -> Prop) :
  (forall n chosen shares children, Forall P children -> P (Placed n chosen shares children)) -> forall p, P p.
Proof.
  intros step. fix IH 1. intros [n chosen shares children]. apply step.
  induction children; constructor; [apply IH | assumption].
Qed.

(** The constraints hold throughout a subtree, from which requests may still leave. *)
Definition valid_below (rule : policy) (p : placement) : Prop := Forall (valid_at rule) (subtrees p).

Lemma valid_below_unfold rule n chosen shares children :
  valid_below rule (Placed n chosen shares children)
  <-> valid_at rule (Placed n chosen shares children) /\ Forall (valid_below rule) children.
Proof. unfold valid_below. cbn [subtrees]. now rewrite Forall_cons_iff, Forall_flat_map. Qed.

Lemma leaving_unfold n chosen shares children :
  leaving (Placed n chosen shares children)
  = map (passed_on n) (combine (arriving (Placed n chosen shares children)) shares).
Proof. reflexivity. Qed.

Lemma allows_at_most_pending rule chosen f share : allows rule chosen f share -> share <= pending f.
Proof. destruct rule, chosen; cbn; lia. Qed.

(** Each request that reaches a node is served there or passed on. *)
Lemma conservation rule chosen n flows shares :
  Forall2 (allows rule chosen) flows shares ->
  traffic flows = sum shares + traffic (map (passed_on n) (combine flows shares)).
Proof.
  induction 1 as [|f share flows shares allowed _ IH]; [reflexivity|].
  apply allows_at_most_pending in allowed.
  cbn [combine map]. rewrite !traffic_cons, sum_cons. cbn [passed_on pending]. lia.
Qed.
