(** * How much of a capacity or a bandwidth can be used, and the upstream capacity that follows *)

From Coq Require Import Bool List NArith Lia.
From Rpl Require Import Spec SpecFacts Checker.Lists Checker.Demand Checker.Labels.
Import ListNotations.
Local Open Scope N_scope.

(** ** No load exceeds the whole demand *)

Fixpoint demand_of (t : tree) : N :=
  let (n, children) := t in sum (map requests (clients n)) + sum (map demand_of children).

Lemma sent_traffic senders : traffic (map sent_by senders) = sum (map requests senders).
Proof. unfold traffic. now rewrite map_map. Qed.

Lemma arriving_conserved rule n chosen shares children (p := Placed n chosen shares children) :
  valid_at rule p -> traffic (arriving p) = sum shares + traffic (leaving p).
Proof. intros (_ & allowed & _). now apply (conservation rule chosen). Qed.

Lemma arriving_le_demand rule p : valid_below rule p -> traffic (arriving p) <= demand_of (network_of p).
Proof.
  induction p as [n chosen shares children IH] using placement_induction. intros [_ below]%valid_below_unfold.
  cbn [arriving network_of demand_of]. rewrite traffic_app, sent_traffic. apply N.add_le_mono_l.
  induction IH as [|[m c s grandchildren] rest one _ IH]; [easy|]. apply Forall_cons_iff in below as [first ?%IH].
  cbn [flat_map map]. rewrite traffic_app, sum_cons. specialize (one first).
  apply valid_below_unfold in first as [?%arriving_conserved _]. lia.
Qed.

(** ** Where clients are not split, every load is a multiple of a common divisor of the demands *)

Section Grain.
  Context (rule : policy) (grain : N).

  Definition in_grains (flows : list flow) : Prop := Forall (fun f => (grain | pending f)) flows.

  Fixpoint divides_demands (t : tree) : bool :=
    let (n, children) := t in
    forallb (fun c => requests c =? requests c / grain * grain) (clients n) && forallb divides_demands children.

  Lemma traffic_in_grains flows : in_grains flows -> (grain | traffic flows).
  Proof. induction 1; [apply N.divide_0_r | now apply N.divide_add_r]. Qed.

  Context (unsplit : rule = Multiple -> grain = 1).

  Lemma passed_on_in_grains n chosen flows shares :
    Forall2 (allows rule chosen) flows shares ->
    in_grains flows -> in_grains (map (passed_on n) (combine flows shares)).
  Proof.
    induction 1 as [|f share ? ? allowed _ IH]; [easy|]. intros [? ?%IH]%Forall_cons_iff. constructor; [|easy].
    apply N.divide_sub_r; [easy|]. destruct rule; cbn in allowed.
    - subst. destruct chosen; auto using N.divide_0_r.
    - destruct allowed; subst; auto using N.divide_0_r.
    - rewrite unsplit by easy. apply N.divide_1_l.
  Qed.

  Lemma flows_in_grains p :
    valid_below rule p -> divides_demands (network_of p) = true -> in_grains (arriving p) /\ in_grains (leaving p).
  Proof.
    induction p as [n chosen shares children IH] using placement_induction.
    intros [(_ & allowed & _) below]%valid_below_unfold [own others]%andb_prop.
    enough (inward : in_grains (arriving (Placed n chosen shares children))) by eauto using passed_on_in_grains.
    apply Forall_app. rewrite Forall_map, Forall_flat_map. rewrite Forall_forall in *. rewrite Forall_forall. split.
    - intros c member. eexists. apply N.eqb_eq, (forallb_in _ _ _ own member).
    - intros child member. apply IH; auto. apply (forallb_in _ _ _ others), in_map, member.
  Qed.
End Grain.

Definition usable (grain everything : N) (l : limit) : N :=
  match l with Unlimited => everything | AtMost most => N.min most everything end / grain * grain.

Lemma usable_enough grain everything l x :
  (grain | x) -> x <= everything -> within x l -> x <= usable grain everything l.
Proof.
  intros [k ->] ? fit. destruct (N.eq_dec grain 0) as [->|]; [lia|].
  apply N.mul_le_mono_r, N.div_le_lower_bound; [easy|]. destruct l; cbn in fit; lia.
Qed.

(** ** Upstream capacity, from the root down *)

Definition beyond_root : upstream := Upstream 0 0 0.

Definition across_link (up : upstream) (bandwidth : N) : upstream :=
  Upstream (N.min (throughput up) bandwidth) (N.min (largest up) bandwidth) (combined up).

Definition with_node (rule : policy) (up : upstream) (capacity : N) : upstream :=
  let most := N.max (largest up) capacity in
  Upstream match rule with Closest => most | _ => throughput up + capacity end most (combined up + capacity).

Lemma beyond_root_admits rule : admits rule beyond_root [].
Proof. repeat split; try easy. now exists 0. Qed.

Lemma across_link_admits rule up bandwidth r :
  admits rule up r -> volume r <= bandwidth -> admits rule (across_link up bandwidth) r.
Proof.
  intros (? & each & ? & ?) ?. repeat split; cbn; [lia| |easy..].
  intros k. specialize (each k). pose proof (weight_le_volume (N.eqb k) r). lia.
Qed.

Lemma own_level_is_free rule up r : admits rule up r -> due (combined up) r = 0.
Proof. intros (_ & _ & reach & _). specialize (reach (combined up)). lia. Qed.

Lemma with_node_admits rule up capacity load r :
  admits rule up r -> load <= capacity -> (rule = Closest -> load = 0 \/ volume r = 0) ->
  admits rule (with_node rule up capacity) (Part load (combined up) :: r).
Proof.
  intros admitted ? closest. pose proof (own_level_is_free _ _ _ admitted).
  destruct admitted as (? & each & reach & single).
  repeat split; cbn.
  - destruct rule; [|lia..]. destruct (single eq_refl) as [k only], (closest eq_refl); [|lia].
    specialize (each k). rewrite (only_level _ _ _ only), N.eqb_refl in each. lia.
  - intros k. specialize (each k). destruct (N.eqb_spec k (combined up)) as [->|]; [|lia].
    enough (weight (N.eqb (combined up)) r <= due (combined up) r) by lia.
    apply weight_mono. intros j <-%N.eqb_eq. apply N.leb_refl.
  - intros d. specialize (reach d). destruct (N.leb_spec d (combined up)); lia.
  - intros is_closest. destruct (single is_closest) as [k ?], (closest is_closest).
    + exists k. cbn. destruct (negb _); lia.
    + exists (combined up). cbn. rewrite N.eqb_refl.
      pose proof (weight_le_volume (fun j => negb (combined up =? j)) r). cbn. lia.
Qed.
