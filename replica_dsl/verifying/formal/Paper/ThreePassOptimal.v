(** * Theorem 1: three-pass is optimal for equal servers under Multiple (section 4.1) *)

From Coq Require Import List NArith Lia.
From Rpl Require Import Spec Paper.Plain.
From Rpl Require Import Paper.ThreePass Paper.ThreePassRounds Paper.ThreePassValid Paper.ThreePassBound.
Local Open Scope N_scope.

(** A placement is a right answer if it is valid and none is cheaper. No placement is one if none is valid. *)
Definition right_answer (network : tree) (found : option placement) : Prop :=
  match found with
  | Some p => valid Multiple network p /\ lower_bound Multiple network (cost p)
  | None => infeasible Multiple network
  end.

Section Optimal.
Variables (W : N) (network : tree).
Hypothesis equal : equal_servers W network.

(** What holds before each round of pass 2. [u] is the last round's useful flow, or [W] before the first. *)
Record invariant (u : N) (s : state) : Prop := {
  same_tree : tree_of s = network;
  multiplier : 0 < u <= W;
  next_useful : most_useful s <= u;
  capacities : within_capacity W s;
  choices_so_far : greedy W u s;
}.

Lemma pass_1_invariant : 0 < W -> invariant W (pass_1 W network).
Proof.
  split; [apply pass_1_tree | lia | apply pass_1_most_useful | apply pass_1_within_capacity | now apply pass_1_greedy].
Qed.

Lemma round_invariant u s s' :
  0 < most_useful s -> adds (most_useful s) s s' -> invariant u s -> invariant (most_useful s) s'.
Proof.
  intros positive added [same range useful fits so_far]. assert (small : most_useful s <= W) by lia. split.
  - now rewrite (adds_tree _ _ _ added).
  - lia.
  - exact (adds_most_useful _ _ _ added).
  - exact (adds_within_capacity _ _ _ _ small added fits).
  - apply (adds_greedy _ _ _ _ small added); [now rewrite same | reflexivity | now apply (greedy_less _ u)].
Qed.

(** Once no free node is useful, the multiplier may be anything from 0 to [u]. *)
Lemma final_bound u s v p :
  invariant u s -> most_useful s = 0 -> v <= u -> valid Multiple network p -> flow_of s + v * replicas s <= v * cost p.
Proof.
  intros [same range _ _ so_far] finished less
    [is_partial served]%(valid_partial _ _ _ (equal_servers_plain _ _ equal)).
  rewrite <- (N.add_0_l (v * cost p)), <- served. rewrite <- same in *.
  apply (greedy_least_charged W); [lia | exact equal | lia | now apply (greedy_less _ u) | exact is_partial].
Qed.

Lemma final_answer u s : invariant u s -> most_useful s = 0 -> right_answer network (answer W s).
Proof.
  intros holds finished. pose proof holds as [same range _ fits _].
  unfold answer. destruct (N.eqb_spec (flow_of s) 0) as [none|some]; [split|].
  - rewrite <- same in *. now apply pass_3_valid.
  - intros p bound%(final_bound u s u _ holds finished (N.le_refl u)). rewrite pass_3_cost by now rewrite same. nia.
  - intros p bound%(final_bound u s 0 _ holds finished (N.le_0_l u)). lia.
Qed.

Lemma pass_2_answer s last : pass_2_ends s last -> forall u, invariant u s -> right_answer network (answer W last).
Proof. induction 1; eauto using final_answer, round_invariant. Qed.

End Optimal.

Theorem theorem_1_for_any_ties W network last :
  0 < W -> equal_servers W network -> pass_2_ends (pass_1 W network) last -> right_answer network (answer W last).
Proof. eauto using pass_2_answer, pass_1_invariant. Qed.

Theorem theorem_1 W network : 0 < W -> equal_servers W network -> right_answer network (three_pass W network).
Proof. intros positive equal. apply theorem_1_for_any_ties, pass_2_is_one_way; assumption. Qed.
