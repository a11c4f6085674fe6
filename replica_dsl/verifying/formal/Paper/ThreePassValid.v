(** * Three-pass gives a valid placement

    Passes 1 and 2 never take more off a flow than the replicas can serve. So pass 3, in which each replica serves all
    that it can, leaves no more than the flow that they recorded. *)

From Coq Require Import List NArith Lia.
From Rpl Require Import Spec SpecFacts Paper.Plain Paper.ThreePass Paper.ThreePassRounds.
Import ListNotations.
Local Open Scope N_scope.

Section Valid.
Variable W : N.

Inductive within_capacity : state -> Prop :=
  WithinCapacity n (replica : bool) outflow children :
    flow_into n children <= outflow + (if replica then W else 0) -> Forall within_capacity children ->
    within_capacity (State n replica outflow children).

Lemma pass_1_within_capacity t : within_capacity (pass_1 W t).
Proof.
  induction t as [n ts IH] using tree_induction. cbn [pass_1].
  destruct (W <=? _); (constructor; [lia | now apply Forall_map]).
Qed.

Lemma adds_within_capacity u s s' : u <= W -> adds u s s' -> within_capacity s -> within_capacity s'.
Proof.
  intros small. induction 1 as [|n replica outflow before child child' after enough added IH];
    inversion_clear 1 as [? ? ? ? top below]; constructor.
  - lia.
  - exact below.
  - apply adds_flow in added. unfold flow_into in *. rewrite sum_middle in *. lia.
  - rewrite Forall_app, Forall_cons_iff in *. tauto.
Qed.

Lemma fill_allowed chosen flows : forall room, Forall2 (allows Multiple chosen) flows (fill room flows).
Proof. induction flows; constructor; [apply N.le_min_r | auto]. Qed.

Lemma fill_sum flows : forall room, sum (fill room flows) = N.min room (traffic flows).
Proof.
  induction flows as [|f flows IH]; intros room; [cbn; lia|]. cbn [fill]. rewrite sum_cons, traffic_cons, IH. lia.
Qed.

Lemma pass_3_partial s : equal_servers W (tree_of s) -> partial Multiple (tree_of s) (pass_3 W s).
Proof.
  induction s as [n replica outflow children IH] using state_induction.
  inversion_clear 1 as [? ? [top two_choices] equal]. apply partial_intro.
  - exact top.
  - induction IH; inversion_clear equal; constructor; auto.
  - rewrite two_choices. destruct replica; cbn; auto.
  - apply fill_allowed.
  - rewrite fill_sum. destruct replica; apply N.le_min_l.
Qed.

Lemma pass_3_cost s : equal_servers W (tree_of s) -> cost (pass_3 W s) = replicas s.
Proof.
  induction s as [n replica outflow children IH] using state_induction.
  inversion_clear 1 as [? ? [top _] equal]. cbn [pass_3 replicas]. rewrite plain_cost by exact top.
  f_equal; [now destruct replica|]. induction IH; inversion_clear equal; cbn [map]; rewrite !sum_cons || reflexivity.
  f_equal; auto.
Qed.

Lemma pass_3_unserved s : within_capacity s -> unserved (pass_3 W s) <= flow_of s.
Proof.
  induction s as [n replica outflow children IH] using state_induction. inversion_clear 1 as [? ? ? ? top below].
  assert (less : inflow n (map (pass_3 W) children) <= flow_into n children).
  { apply N.add_le_mono_l. clear top. induction IH; inversion_clear below; [reflexivity|].
    cbn [map]. rewrite !sum_cons. apply N.add_le_mono; auto. }
  cbn [pass_3 flow_of]. set (room := if replica then W else 0) in *. set (ps := map _ children) in *.
  pose proof (inflow_splits _ n _ _ ps (fill_allowed (if replica then Replica W 1 else Nothing) _ room)) as splits.
  rewrite fill_sum, traffic_incoming in splits. lia.
Qed.

Lemma pass_3_valid s :
  equal_servers W (tree_of s) -> within_capacity s -> flow_of s = 0 -> valid Multiple (tree_of s) (pass_3 W s).
Proof. intros equal left%pass_3_unserved none. apply partial_valid; [now apply pass_3_partial | lia]. Qed.

End Valid.
