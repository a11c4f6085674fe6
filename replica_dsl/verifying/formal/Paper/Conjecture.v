(** * The conjecture of section 3.3 is false

    The paper conjectures that with equal servers, Upwards needs at most twice the replicas of Multiple.
    Let every node have capacity 2k. Under the root put a hub with two clients of k + 1 requests, and 2k - 2 nodes with
    one client of 1 request each. Multiple needs 2 replicas, and Upwards k + 1. *)

From Coq Require Import List NArith Lia.
From Rpl Require Import Spec SpecFacts Paper.Plain.
Import ListNotations.
Local Open Scope N_scope.

Section Family.
Variable k : N.

Let W := 2 * k.
Let root := site W 1 [].
Let hub := site W 1 [k + 1; k + 1].
Let small := leaf W 1 1.

Definition against_the_conjecture : tree := Tree root (Tree hub [] :: repeat small (N.to_nat (2 * k - 2))).

Lemma family_has_equal_servers : equal_servers W against_the_conjecture.
Proof.
  constructor; [apply site_offers|]. apply Forall_forall.
  intros t [<- | ->%repeat_spec]; (constructor; [apply site_offers | constructor]).
Qed.

Lemma family_plain : plain against_the_conjecture.
Proof. apply (equal_servers_plain W), family_has_equal_servers. Qed.

Hypothesis positive : 0 < k.

(** ** The placements *)

Lemma smalls_reach rule count : forall served passed,
  served + passed = N.of_nat count -> all_reach rule (repeat small count) served passed.
Proof.
  induction count as [|count IH]; intros served passed total.
  - replace served with 0 by lia. replace passed with 0 by lia. apply all_reach_nil.
  - destruct (N.eq_dec served 0) as [->|some].
    + replace passed with (1 + (passed - 1)) by lia.
      apply (all_reach_cons _ _ _ 0); [apply leaf_passes | apply IH; lia].
    + replace served with (1 + (served - 1)) by lia.
      apply (all_reach_cons _ _ _ _ _ 0); [apply leaf_serves | apply IH]; lia.
Qed.

(** The hub serves its first client, and [share] requests of its second. *)
Lemma hub_reaches rule share :
  (rule = Upwards /\ share = 0) \/ (rule = Multiple /\ share < k) -> reaches rule (Tree hub []) 1 (k + 1 - share).
Proof.
  intros cases. exists (Placed hub (Replica W 1) [k + 1; share] []). split; [|split].
  - apply partial_intro; [apply site_plain | constructor | cbn; auto | | cbn [within capacity_of sum fold_right]; lia].
    destruct cases as [[-> ->]|[-> ?]]; repeat (apply Forall2_cons || apply Forall2_nil); cbn; lia.
  - apply plain_cost, site_plain.
  - cbn. lia.
Qed.

(** The root serves what the hub leaves, and the small clients that are not served at their own nodes. *)
Lemma root_takes_the_rest rule left served :
  reaches rule (Tree hub []) 1 left -> served <= 2 * k - 2 -> left <= served + 2 ->
  achievable rule against_the_conjecture (1 + (1 + served)).
Proof.
  intros at_hub few fits. apply reaches_achievable. eapply serve_everything; [apply site_offers | |].
  - apply all_reach_cons; [exact at_hub|]. apply (smalls_reach _ _ _ (2 * k - 2 - served)). lia.
  - change (demand root) with 0. lia.
Qed.

Lemma multiple_with_two : achievable Multiple against_the_conjecture 2.
Proof. apply (root_takes_the_rest _ (k + 1 - (k - 1)) 0); [apply hub_reaches; right; split|..]; trivial; lia. Qed.

Lemma upwards_with_k_plus_one : achievable Upwards against_the_conjecture (k + 1).
Proof.
  replace (k + 1) with (1 + (1 + (k - 1))) by lia.
  apply (root_takes_the_rest _ (k + 1 - 0)); [apply hub_reaches; auto | lia | lia].
Qed.

(** ** The lower bounds *)

Lemma smalls_demand count : sum (map total_demand (repeat small count)) = N.of_nat count.
Proof.
  induction count as [|count IH]; [reflexivity|]. cbn [repeat map]. rewrite sum_cons, IH.
  change (total_demand small) with 1. lia.
Qed.

Lemma multiple_needs_two : lower_bound Multiple against_the_conjecture 2.
Proof.
  intros p [bound%(obvious_bound _ _ _ family_has_equal_servers) served]%(valid_partial _ _ _ family_plain).
  unfold against_the_conjecture in bound. cbn [total_demand map] in bound.
  unfold root, hub in bound. rewrite sum_cons, smalls_demand, !site_demand in bound. cbn [sum fold_right] in bound. nia.
Qed.

(** Each small client takes a replica, or room at the root. *)
Lemma smalls_bound rule count : forall ps,
  Forall2 (partial rule) (repeat small count) ps -> N.of_nat count <= sum (map cost ps) + sum (map unserved ps).
Proof.
  induction count as [|count IH]; inversion_clear 1 as [|? p ? others first rest]; [reflexivity|].
  apply leaf_cases in first. apply IH in rest. cbn [map]. rewrite !sum_cons. lia.
Qed.

(** The hub has room for only one of its clients. *)
Lemma hub_bound p : partial Upwards (Tree hub []) p -> 2 * k + 2 <= unserved p \/ cost p = 1 /\ k + 1 <= unserved p.
Proof.
  intros (chosen & shares & ps & -> & none & offered & allowed & fits)%partial_inversion. inversion none; subst ps.
  rewrite plain_cost by apply site_plain. pose proof (inflow_splits _ _ _ _ _ allowed) as splits.
  assert (whole : sum shares = 0 \/ k + 1 = sum shares \/ sum shares = 2 * k + 2).
  { inversion_clear allowed as [|? ? ? ? first more]. inversion_clear more as [|? ? ? ? second no_more].
    inversion_clear no_more. cbn [allows sent_by pending requests sum fold_right] in *. lia. }
  unfold inflow, hub in *. rewrite site_demand in splits. cbn [map sum fold_right] in *.
  destruct offered as [<-|[<-|[]]]; cbn [within capacity_of price_of] in *; lia.
Qed.

Lemma upwards_needs_k_plus_one : lower_bound Upwards against_the_conjecture (k + 1).
Proof.
  intros p [is_partial served]%(valid_partial _ _ _ family_plain).
  apply (free_or_paid _ _ _ _ _ _ (site_offers _ _ _)) in is_partial as (ps & below & cases).
  remember (N.to_nat (2 * k - 2)) as count eqn:smalls in below.
  inversion below as [|? q ? others at_hub at_smalls]; subst ps.
  apply hub_bound in at_hub. apply smalls_bound in at_smalls.
  unfold inflow in cases. cbn [map] in cases. rewrite !sum_cons in cases. lia.
Qed.

End Family.

Theorem conjecture_family k :
  0 < k ->
  equal_servers (2 * k) (against_the_conjecture k)
  /\ optimum Multiple (against_the_conjecture k) 2 /\ optimum Upwards (against_the_conjecture k) (k + 1).
Proof.
  intros positive. split; [apply family_has_equal_servers|].
  repeat split; auto using multiple_with_two, multiple_needs_two, upwards_with_k_plus_one, upwards_needs_k_plus_one.
Qed.

(** No other factor can take the place of 2. *)
Corollary conjecture_is_false factor :
  exists W network upwards multiple,
    equal_servers W network /\ optimum Upwards network upwards /\ optimum Multiple network multiple
    /\ factor * multiple < upwards.
Proof.
  set (k := 2 * factor + 1). destruct (conjecture_family k) as (equal & multiple & upwards); [lia|].
  exists (2 * k), (against_the_conjecture k), (k + 1), 2. repeat (split; [assumption|]). lia.
Qed.
