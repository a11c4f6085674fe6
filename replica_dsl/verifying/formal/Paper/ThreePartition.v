(** * Theorem 2: the reduction from 3-partition (section 4.2)

    A chain of m nodes, each of capacity and cost B, stands above a client for each number. The budget is mB.
    Under Upwards each node serves a group of whole clients, so a placement packs the numbers into m bins of size B. *)

From Coq Require Import List NArith Lia Permutation.
From Rpl Require Import Spec SpecFacts Paper.Plain Paper.Lists.
Import ListNotations.
Local Open Scope N_scope.

Definition has_three_partition (B : N) (numbers : list N) : Prop :=
  exists triples, Permutation (concat triples) numbers /\ Forall (fun t => length t = 3%nat /\ sum t = B) triples.

(** The lowest node, and [above] more nodes on top of it. *)
Fixpoint tower (B : N) (numbers : list N) (above : nat) : tree :=
  match above with
  | O => Tree (site B B numbers) []
  | S fewer => Tree (site B B []) [tower B numbers fewer]
  end.

Definition chain (m : nat) (B : N) (numbers : list N) : tree := tower B numbers (m - 1).

(** ** One node under Upwards *)

(** The requests of the clients that have no server yet. *)
Definition waiting (flows : list flow) : list N := nonzero (map pending flows).

Lemma waiting_cons f flows :
  waiting (f :: flows) = if 0 <? pending f then pending f :: waiting flows else waiting flows.
Proof. reflexivity. Qed.

Lemma shares_take_group n chosen flows shares :
  Forall2 (allows Upwards chosen) flows shares ->
  Permutation (nonzero shares ++ waiting (map (passed_on n) (combine flows shares))) (waiting flows).
Proof.
  induction 1 as [|f share flows shares allowed _ IH]; [constructor|].
  cbn [combine map]. rewrite !waiting_cons. cbn [passed_on pending nonzero filter]. destruct allowed as [-> | ->].
  - rewrite N.sub_0_r. destruct (0 <? pending f); cbn [N.ltb N.compare]; now rewrite <- IH, ?Permutation_middle.
  - rewrite N.sub_diag. destruct (0 <? pending f); now rewrite <- IH.
Qed.

Lemma group_has_shares n chosen flows : forall group rest,
  Permutation (group ++ rest) (waiting flows) ->
  exists shares, Forall2 (allows Upwards chosen) flows shares /\ sum shares = sum group
    /\ Permutation rest (waiting (map (passed_on n) (combine flows shares))).
Proof.
  induction flows as [|f flows IH]; intros group rest split.
  { apply Permutation_sym, Permutation_nil, app_eq_nil in split as [-> ->]. now exists []. }
  rewrite waiting_cons in split. destruct (0 <? pending f) eqn:waits.
  1: apply head_in_either in split as [(group' & same%sum_permutation & split)|(rest' & same & split)].
  (* The client is in the group, or is left for later, or has a server already. *)
  all: destruct (IH _ _ split) as (shares & allowed & load & left).
  1: exists (pending f :: shares). 2, 3: exists (0 :: shares).
  all: split; [constructor; cbn; auto|]; cbn [combine map]; rewrite waiting_cons; cbn [passed_on pending].
  - now rewrite N.sub_diag, same, !sum_cons, load.
  - now rewrite N.sub_0_r, waits, same, left.
  - now rewrite N.sub_0_r, waits.
Qed.

Section Reduction.
Variable B : N.

Lemma site_takes_group own ts p :
  partial Upwards (Tree (site B B own) ts) p ->
  exists ps group, Forall2 (partial Upwards) ts ps /\ sum group <= B
    /\ Permutation (group ++ waiting (leaving p)) (waiting (incoming (site B B own) ps)).
Proof.
  intros (chosen & shares & ps & -> & below & offered & allowed & fits)%partial_inversion.
  exists ps, (nonzero shares). split; [exact below|]. split; [|exact (shares_take_group _ _ _ _ allowed)].
  rewrite sum_nonzero. destruct offered as [<-|[<-|[]]]; cbn [within capacity_of] in fits; lia.
Qed.

Lemma site_can_take_group own ts ps group rest :
  Forall2 (partial Upwards) ts ps -> sum group <= B ->
  Permutation (group ++ rest) (waiting (incoming (site B B own) ps)) ->
  exists p, partial Upwards (Tree (site B B own) ts) p /\ cost p = B + sum (map cost ps)
    /\ Permutation rest (waiting (leaving p)).
Proof.
  intros below fits (shares & allowed & load & left)%(group_has_shares (site B B own) (Replica B B)).
  exists (Placed (site B B own) (Replica B B) shares ps). split; [|split; [apply plain_cost, site_plain | exact left]].
  apply partial_intro; [apply site_plain | exact below | cbn; auto | exact allowed | now rewrite load].
Qed.

(** ** The chain packs bins *)

Variable numbers : list N.
Hypothesis between : Forall (fun a => B < 4 * a /\ 2 * a < B) numbers.

Lemma waiting_at_lowest : waiting (incoming (site B B numbers) []) = numbers.
Proof.
  unfold waiting, incoming. cbn [site clients flat_map]. rewrite app_nil_r, !map_map, map_id.
  apply nonzero_of_positive. revert between. apply Forall_impl. lia.
Qed.

Lemma incoming_above p : incoming (site B B []) [p] = leaving p.
Proof. apply app_nil_r. Qed.

Lemma tower_plain above : plain (tower B numbers above).
Proof. induction above; constructor; auto using site_plain. Qed.

Lemma tower_gives_bins above : forall p,
  partial Upwards (tower B numbers above) p ->
  exists bins, length bins = S above /\ Forall (fun bin => sum bin <= B) bins
    /\ Permutation (concat bins ++ waiting (leaving p)) numbers.
Proof.
  induction above as [|above IH]; intros p (ps & group & below & fits & split)%site_takes_group.
  - inversion below; subst. rewrite waiting_at_lowest in split. exists [group]. cbn [concat]. rewrite app_nil_r. auto.
  - inversion below as [|? q ? ? lower none]; inversion none; subst. rewrite incoming_above in split.
    destruct (IH q lower) as (bins & count & all_fit & packed). exists (group :: bins).
    split; [cbn; congruence|]. split; [auto|].
    cbn [concat]. now rewrite <- packed, <- split, <- app_assoc, Permutation_app_swap_app.
Qed.

Lemma bins_give_tower bins : forall top rest,
  Forall (fun bin => sum bin <= B) (top :: bins) -> Permutation (concat bins ++ top ++ rest) numbers ->
  exists p, partial Upwards (tower B numbers (length bins)) p /\ cost p = N.of_nat (S (length bins)) * B
    /\ Permutation rest (waiting (leaving p)).
Proof.
  induction bins as [|next bins IH]; intros top rest [fits all_fit]%Forall_cons_iff packed.
  - destruct (site_can_take_group numbers [] [] top rest) as (p & ? & costs & ?); auto.
    + now rewrite waiting_at_lowest.
    + exists p. split; [assumption|]. split; [|assumption]. cbn [map sum fold_right length] in *. lia.
  - cbn [concat] in packed. rewrite <- app_assoc, Permutation_app_swap_app in packed.
    destruct (IH next (top ++ rest) all_fit packed) as (q & lower & lower_costs & left).
    destruct (site_can_take_group [] [tower B numbers (length bins)] [q] top rest) as (p & ? & costs & ?); auto.
    + now rewrite incoming_above.
    + exists p. split; [assumption|]. split; [|assumption]. cbn [map sum fold_right length] in *. lia.
Qed.

(** ** Full bins are triples *)

Variable m : nat.
Hypothesis some : (0 < m)%nat.
Hypothesis count : length numbers = (3 * m)%nat.
Hypothesis total : sum numbers = N.of_nat m * B.

Lemma full_bin_is_triple bin :
  0 < B -> Forall (fun a => B < 4 * a /\ 2 * a < B) bin -> sum bin = B -> length bin = 3%nat.
Proof.
  clear. intros positive bounds. destruct bin as [|a [|b [|c [|d more]]]]; rewrite ?Forall_cons_iff in bounds;
    cbn [sum fold_right length]; lia.
Qed.

Lemma bin_size_positive : 0 < B.
Proof. destruct between; cbn [length] in count; lia. Qed.

Lemma three_partition_gives_placement :
  has_three_partition B numbers -> affordable Upwards (chain m B numbers) (N.of_nat m * B).
Proof.
  intros (triples & packed & all_full).
  assert (size : length (concat triples) = (3 * length triples)%nat).
  { clear packed. induction all_full as [|t ts [three _] _ IH]; [reflexivity|].
    cbn [concat length]. rewrite app_length. lia. }
  rewrite packed, count in size. destruct triples as [|top bins]; cbn [length] in size; [lia|].
  destruct (bins_give_tower bins top []) as (p & is_partial & costs & none).
  - revert all_full. apply Forall_impl. lia.
  - now rewrite app_nil_r, Permutation_app_comm.
  - exists p. unfold chain. replace m with (S (length bins)) by lia. rewrite Arith.PeanoNat.Nat.sub_1_r.
    split; [|lia]. apply partial_valid; [exact is_partial|].
    apply sum_permutation in none. unfold waiting in none. now rewrite sum_nonzero in none.
Qed.

(** The budget plays no part: the requests alone fill all m nodes. *)
Lemma placement_gives_three_partition p : valid Upwards (chain m B numbers) p -> has_three_partition B numbers.
Proof.
  intros [(bins & size & all_fit & packed)%tower_gives_bins served]%(valid_partial _ _ _ (tower_plain _)).
  unfold waiting in packed. rewrite (nonzero_of_sum_zero _ served), app_nil_r in packed.
  exists bins. split; [exact packed|].
  assert (full : Forall (fun x => x = B) (map sum bins)).
  { apply all_at_the_most; [now apply Forall_map|].
    rewrite <- sum_concat, (sum_permutation _ _ packed), map_length, total. f_equal. lia. }
  pose proof between as bounds. rewrite <- packed, Forall_concat in bounds. rewrite Forall_map in full.
  eapply Forall_impl; [|exact (Forall_and bounds full)].
  intros bin [? ?]. auto using full_bin_is_triple, bin_size_positive.
Qed.

End Reduction.

Theorem theorem_2 m B numbers :
  (0 < m)%nat -> length numbers = (3 * m)%nat -> sum numbers = N.of_nat m * B ->
  Forall (fun a => B < 4 * a /\ 2 * a < B) numbers ->
  has_three_partition B numbers <-> affordable Upwards (chain m B numbers) (N.of_nat m * B).
Proof.
  split; [now apply three_partition_gives_placement|].
  intros (p & is_valid & _). now apply (placement_gives_three_partition B numbers) with (m := m) (p := p).
Qed.
