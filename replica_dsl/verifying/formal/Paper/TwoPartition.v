(** * Theorem 3: the reduction from 2-partition (section 4.3)

    Each number has a node of that capacity, with a client of that size. Above them is a root of capacity S/2 + 1, where
    S is their sum, with a client of 1. Each node costs its capacity, and the budget is S + 1.

    The specification counts in whole numbers, and S may be odd. So one of the paper's requests is [scale] units here,
    for any [scale] that makes S/2 whole. A larger one also lets Multiple split a request into finer shares. *)

From Coq Require Import List NArith Lia Permutation.
From Rpl Require Import Spec SpecFacts Paper.Plain Paper.Lists.
Import ListNotations.
Local Open Scope N_scope.

Definition has_two_partition (numbers : list N) : Prop :=
  exists one other, Permutation (one ++ other) numbers /\ sum one = sum other.

Section Reduction.
Variable scale : N.

Definition branch (a : N) : tree := leaf (scale * a) (scale * a) (scale * a).

Definition star (numbers : list N) : tree :=
  let capacity := scale * sum numbers / 2 + scale in Tree (site capacity capacity [scale]) (map branch numbers).

Definition star_budget (numbers : list N) : N := scale * (sum numbers + 1).

Lemma star_plain numbers : plain (star numbers).
Proof.
  constructor; [apply site_plain|]. apply Forall_map, Forall_forall. constructor; [apply site_plain | constructor].
Qed.

(** Any part of the numbers can be served at their own nodes, and the others passed to the root. *)
Lemma branches_reach rule numbers : forall kept passed,
  Permutation (kept ++ passed) numbers -> all_reach rule (map branch numbers) (scale * sum kept) (scale * sum passed).
Proof.
  induction numbers as [|a numbers IH]; intros kept passed split.
  - apply Permutation_sym, Permutation_nil, app_eq_nil in split as [-> ->]. rewrite N.mul_0_r. apply all_reach_nil.
  - apply head_in_either in split as [(kept' & ->%sum_permutation & rest)|(passed' & ->%sum_permutation & rest)];
      rewrite sum_cons, N.mul_add_distr_l.
    + apply (all_reach_cons _ _ _ _ _ 0); [now apply leaf_serves | exact (IH _ _ rest)].
    + apply (all_reach_cons _ _ _ 0); [apply leaf_passes | exact (IH _ _ rest)].
Qed.

(** Conversely, the numbers split into those whose nodes are paid for, and those that reach the root whole. *)
Lemma branches_split rule numbers : forall ps,
  Forall2 (partial rule) (map branch numbers) ps ->
  exists kept passed, Permutation (kept ++ passed) numbers
    /\ sum (map cost ps) = scale * sum kept /\ scale * sum passed <= sum (map unserved ps).
Proof.
  induction numbers as [|a numbers IH]; inversion_clear 1 as [|? p ? others first rest].
  - exists [], []. cbn. split; [constructor | lia].
  - destruct (IH _ rest) as (kept & passed & split & paid & left). apply leaf_cases in first as [free|replica].
    + exists kept, (a :: passed). cbn [map]. rewrite !sum_cons, <- Permutation_middle. split; [auto | lia].
    + exists (a :: kept), passed. cbn [map app]. rewrite !sum_cons. split; [auto | lia].
Qed.

Variable numbers : list N.
Hypothesis positive : 0 < scale.
Hypothesis half_is_whole : N.Even (scale * sum numbers).

Lemma two_halves : 2 * (scale * sum numbers / 2) = scale * sum numbers.
Proof. destruct half_is_whole as [half ->]. now rewrite (N.mul_comm 2 half), N.div_mul, N.mul_comm. Qed.

Lemma two_partition_gives_placement rule :
  has_two_partition numbers -> affordable rule (star numbers) (star_budget numbers).
Proof.
  intros (one & other & split & equal). pose proof two_halves as halves.
  pose proof (sum_permutation _ _ split) as total. rewrite sum_app in total.
  unfold star, star_budget. set (half := _ / 2) in *. clearbody half.
  eassert (reached : reaches rule (Tree (site (half + scale) (half + scale) [scale]) (map branch numbers)) _ 0).
  { eapply serve_everything; [apply site_offers | apply branches_reach, split | cbn; nia]. }
  apply reaches_achievable in reached as (p & is_valid & costs). exists p. split; [exact is_valid | nia].
Qed.

(** The root's client forces a replica there. The budget then pays for at most half of the numbers, and the root has
    room for at most half. *)
Lemma placement_gives_two_partition rule :
  affordable rule (star numbers) (star_budget numbers) -> has_two_partition numbers.
Proof.
  intros (p & [is_partial served]%(valid_partial _ _ _ (star_plain _)) & cheap). pose proof two_halves as halves.
  apply (free_or_paid _ _ _ _ _ _ (site_offers _ _ _)) in is_partial as (ps & below & cases).
  apply branches_split in below as (kept & passed & split & paid & left).
  exists kept, passed. split; [exact split|].
  apply sum_permutation in split. rewrite sum_app in split.
  unfold inflow, star_budget in *. rewrite site_demand, sum_cons in cases. set (half := _ / 2) in *. clearbody half.
  rewrite <- split in *. apply (N.mul_cancel_l _ _ scale); lia.
Qed.

End Reduction.

Theorem theorem_3 rule scale numbers :
  0 < scale -> N.Even (scale * sum numbers) ->
  has_two_partition numbers <-> affordable rule (star scale numbers) (star_budget scale numbers).
Proof. split; [now apply two_partition_gives_placement | now apply placement_gives_two_partition]. Qed.
