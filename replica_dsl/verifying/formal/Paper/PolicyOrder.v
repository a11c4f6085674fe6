(** * The order of the three policies (section 3)

    A placement that is valid under Closest is valid under Upwards, and one that is valid under Upwards is valid under
    Multiple. This holds on every network, whatever its constraints. *)

From Coq Require Import List NArith Lia.
From Rpl Require Import Spec.
Local Open Scope N_scope.

Definition stricter (strict loose : policy) : Prop :=
  forall chosen f share, allows strict chosen f share -> allows loose chosen f share.

Lemma closest_is_strictest rule : stricter Closest rule.
Proof. intros chosen f share. destruct rule, chosen; cbn; lia. Qed.

Lemma multiple_is_loosest rule : stricter rule Multiple.
Proof. intros chosen f share. destruct rule, chosen; cbn; lia. Qed.

Lemma valid_at_looser strict loose p : stricter strict loose -> valid_at strict p -> valid_at loose p.
Proof.
  destruct p as [n chosen shares children]. intros order (offered & allowed & others).
  split; [exact offered|]. split; [|exact others].
  clear others. induction allowed; constructor; auto.
Qed.

Lemma valid_looser strict loose network p : stricter strict loose -> valid strict network p -> valid loose network p.
Proof.
  intros order (same & nodes & served). repeat split; try assumption.
  revert nodes. apply Forall_impl. intros q. now apply valid_at_looser.
Qed.

(** Where the stricter policy has a placement, so has the looser one, and its optimum is no higher. *)
Definition no_worse (loose strict : policy) (network : tree) : Prop :=
  (forall c, achievable strict network c -> achievable loose network c)
  /\ (forall c c', optimum strict network c -> optimum loose network c' -> c' <= c).

Lemma looser_is_no_worse strict loose network : stricter strict loose -> no_worse loose strict network.
Proof.
  intros order. split.
  - intros c (p & is_valid & costs). exists p. eauto using valid_looser.
  - intros c c' [(p & is_valid & <-) _] [_ bound]. eauto using valid_looser.
Qed.

Theorem policy_order network : no_worse Upwards Closest network /\ no_worse Multiple Upwards network.
Proof. split; apply looser_is_no_worse; [apply closest_is_strictest | apply multiple_is_loosest]. Qed.
