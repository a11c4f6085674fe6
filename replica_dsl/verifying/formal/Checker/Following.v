(** * Every valid placement follows the steps of its network, at no more than its cost *)

From Coq Require Import Bool List NArith ZArith Lia Permutation.
From Rpl Require Import Spec SpecFacts Checker.Lists Checker.Demand Checker.Labels Checker.Serving Checker.Steps.
From Rpl Require Import Checker.Offers Checker.Validity Checker.Routing Checker.Capacities Checker.Unfolding.
Import ListNotations.
Local Open Scope N_scope.

Section Following.
  Context (rule : policy) (s : settings).

  Notation follows := (follows rule (scale s)).
  Notation unfold := (unfold rule s).
  Notation offer_of := (offer_of rule s).
  Notation suits := (suits s).
  Notation rounded := (rounded s).
  Notation at_most := (at_most s).

  (** ** Joining the children, in any order *)

  Lemma first_facts_true up r c : admits rule up r -> true_of rule (scale s) (first_facts up unknown) r c.
  Proof.
    intros admitted. split; [easy|]. split; [apply unknown_summarises|]. split; [|easy].
    repeat constructor. destruct admitted. unfold excludes. cbn. lia.
  Qed.

  Fixpoint all_follow (children : list (N * step)) (r : routing) (c : N) : Prop :=
    match children with
    | [] => same r [] /\ c = 0
    | child :: rest =>
        exists ra ca rb cb, follows (snd child) ra ca /\ all_follow rest rb cb /\ same r (ra ++ rb) /\ c = ca + cb
    end.

  Lemma all_follow_permutation a b : Permutation a b -> forall r c, all_follow a r c -> all_follow b r c.
  Proof.
    induction 1; intros r c; auto.
    - intros (ra & ca & rb & cb & ? & ? & ?). exists ra, ca, rb, cb. auto.
    - intros (ra & ca & ? & ? & ? & (rb & cb & rc & cc & ? & ? & later & ->) & all & ->).
      exists rb, cb, (ra ++ rc), (ca + cc). split; [easy|]. split; [now exists ra, ca, rc, cc|]. split; [|lia].
      intros test. rewrite all, !weight_app, later, weight_app. lia.
  Qed.

  Lemma joined_follows up start children ra ca rb cb :
    follows start ra ca -> all_follow children rb cb -> admits rule up (ra ++ rb) ->
    exists r, same r (ra ++ rb) /\ follows (joined up start children) r (ca + cb).
  Proof.
    intros first others. unfold joined.
    eapply all_follow_permutation in others; [|symmetry; apply (sort_permutes (fun a b => fst a <=? fst b))].
    revert start ra ca rb cb first others.
    induction (sort _ children) as [|child rest IH]; intros start ra ca rb cb first.
    - intros [none ->] _. exists ra. rewrite N.add_0_r. split; [|easy]. intros test. rewrite weight_app, none. cbn. lia.
    - intros (r1 & c1 & r2 & c2 & ? & others & apart & ->) admitted.
      assert (alike : same ((ra ++ r1) ++ r2) (ra ++ rb)) by (intros test; rewrite !weight_app, apart, weight_app; lia).
      destruct (IH (Join (first_facts up unknown) start (snd child)) (ra ++ r1) (ca + c1) r2 c2)
        as (r & all & ?); [|easy|..].
      + split; [|now exists ra, ca, r1, c1]. eapply first_facts_true, admits_less; [|exact admitted].
        intros test. rewrite <- alike, (weight_app _ _ r2). lia.
      + eapply admits_less; [|exact admitted]. intros test. now rewrite alike.
      + exists r. rewrite N.add_assoc. split; [|easy]. intros test. now rewrite all.
  Qed.

  (** ** The induction over the placement *)

  Context (unsplit : rule = Multiple -> grain s = 1).

  Definition is_followed_by (p : placement) : Prop :=
    forall allowed h w up r, belongs p allowed ->
    routed rule (quickest_service s) w (leaving p) r -> admits rule up r ->
    exists c, follows (unfold (network_of p) allowed h w up) r c /\ at_most c (access_cost (network_of p)) (cost p).

  Lemma children_follow (allowed : nat -> case) h w up children : Forall is_followed_by children -> forall first r,
    (forall i child, nth_error children i = Some child -> belongs child (allowed (first + i)%nat)) ->
    routed rule (quickest_service s) w (flat_map leaving children) r -> admits rule up r ->
    exists c,
      all_follow (mapi (fun i t => (rank_of (hints_below h i), unfold t (allowed i) (hints_below h i) w up))
                    first (map network_of children)) r c
      /\ at_most c (sum (map access_cost (map network_of children))) (sum (map cost children)).
  Proof.
    unfold Unfolding.at_most. induction 1 as [|child rest one _ IH]; intros first r belonging flowing admitted.
    - exists 0. split; [easy | cbn [map sum fold_right]; lia].
    - apply routed_apart in flowing as (ra & rb & ? & ? & apart).
      assert (admits rule up ra /\ admits rule up rb) as [].
      { split; (eapply admits_less; [|exact admitted]); intros test; rewrite apart, weight_app; lia. }
      destruct (one (allowed first) (hints_below h first) w up ra) as (ca & ? & paid); [|easy..|].
      { rewrite <- (Nat.add_0_r first). now apply belonging. }
      destruct (IH (S first) rb) as (cb & ? & ?); [|easy..|].
      { intros i. rewrite Nat.add_succ_comm. apply (belonging (S i)). }
      exists (ca + cb). split; [now exists ra, ca, rb, cb|]. cbn [map]. rewrite !sum_cons.
      unfold Unfolding.at_most in paid. lia.
  Qed.

  Lemma suits_children n children : suits (Tree n children) -> Forall suits children.
  Proof.
    intros ([_ quick]%andb_prop & [_ divided]%andb_prop & small). apply Forall_forall. intros child member.
    repeat split; [exact (forallb_in _ _ _ quick member) | exact (forallb_in _ _ _ divided member) |].
    apply in_split in member as (? & ? & ->). cbn [demand_of] in small. rewrite map_app, sum_app in small.
    cbn [map] in small. rewrite sum_cons in small. lia.
  Qed.

  Lemma loads_are_usable n chosen shares children (p := Placed n chosen shares children) :
    valid_below rule p -> suits (network_of p) ->
    sum shares <= capacity (offer_of (demand_of (network_of p)) chosen)
    /\ traffic (leaving p) <= usable (grain s) (whole_demand s) (bandwidth (uplink n)).
  Proof.
    intros valid (_ & divided & ?). pose proof (arriving_le_demand _ _ valid).
    destruct (flows_in_grains _ _ unsplit _ valid divided) as [inward%traffic_in_grains outward%traffic_in_grains].
    apply valid_below_unfold in valid as [valid _]. pose proof (arriving_conserved _ _ _ _ _ valid) as conserved.
    fold p in conserved, valid. destruct valid as (_ & _ & _ & ? & ? & _).
    split; apply usable_enough; try easy; try lia.
    replace (sum shares) with (traffic (arriving p) - traffic (leaving p)) by lia. now apply N.divide_sub_r.
  Qed.

  Lemma closest_takes_all_or_nothing n chosen flows shares : Forall2 (allows Closest chosen) flows shares ->
    match chosen with Nothing => sum shares | Replica _ _ => traffic (map (passed_on n) (combine flows shares)) end = 0.
  Proof.
    induction 1 as [|f share ? ? allowed _ IH]; [now destruct chosen|]. cbn [combine map].
    rewrite sum_cons, traffic_cons.
    destruct chosen; cbn [allows passed_on pending] in *; lia.
  Qed.

  Lemma no_link_overloaded senders :
    Forall (fun c => within (requests c) (bandwidth (access c))) senders -> any overloads_link senders = false.
  Proof. induction 1 as [|c ? fit%is_within_iff]; [easy|]. cbn. unfold overloads_link at 1. now rewrite fit. Qed.

  Lemma node_is_followed n chosen shares children (p := Placed n chosen shares children) :
    valid_below rule p -> suits (network_of p) -> Forall is_followed_by children -> is_followed_by p.
  Proof.
    intros valid suited IH allowed h w up r belonging flowing admitted.
    destruct (loads_are_usable _ _ _ _ valid suited) as [load_fits traffic_fits]. cbn [network_of] in load_fits.
    pose proof (arriving_le_demand _ _ valid) as ?.
    apply valid_below_unfold in valid as [(offered & shared & on_time & _ & _ & links) _].
    destruct suited as ([quick%N.leb_le _]%andb_prop & _). fold p in traffic_fits, shared, on_time.
    pose proof (routed_volume _ _ _ _ _ flowing) as leaves. rewrite <- leaves in traffic_fits.
    (* What arrives is what the node serves and what leaves; it comes from the own clients and from the children. *)
    destruct (routed_before _ _ _ _ (combined up) _ _ _ quick shared on_time _ flowing) as (arrives & inward & served).
    pose proof (routed_volume _ _ _ _ _ inward) as arrived.
    apply routed_apart in inward as (ra & rb & from_clients & from_children & apart).
    assert (both_ways : same (ra ++ rb) (Part (sum shares) (combined up) :: r)) by (intros test; now rewrite <- apart).
    pose proof (both_ways (fun _ => true)) as volumes. rewrite weight_app in volumes. cbn [weight amount] in volumes.
    pose proof (own_label_relaxes _ _ _ (combined up) _ _ from_clients) as own_relaxes.
    cbn [network_of p Unfolding.unfold]. rewrite (none_stranded _ _ _ _ _ from_clients), (no_link_overloaded _ links).
    apply (across_link_admits _ _ _ _) with (2 := traffic_fits) in admitted.
    set (outer := across_link _ _) in *. set (own := own_label _ _ _ _ _) in *. set (enough := filter _ _).
    (* The node's choice is among the offers, or [o] outdoes it. *)
    assert (member : In (offer_of (demand_of (Tree n (map network_of children))) chosen) enough).
    { apply filter_In. split; [apply in_map, filter_In; auto|]. apply N.leb_le. destruct own_relaxes, admitted. lia. }
    apply best_offers_outdo in member as (o & member & (roomy & cheap & same_kind)%outdoes_iff).
    rewrite roomy in load_fits. set (offers := best_offers enough) in *.
    replace (length offers =? 0)%nat with false by now destruct offers.
    assert (closest : rule = Closest -> match chosen with Nothing => sum shares | Replica _ _ => volume r end = 0).
    { intros is_closest. rewrite leaves. rewrite is_closest in shared. now apply closest_takes_all_or_nothing. }
    set (inner := with_node _ _ _). assert (inside : admits rule inner (ra ++ rb)).
    { eapply admits_less; [intros test; now rewrite both_ways|]. apply (with_node_admits _ outer); [easy|..].
      - now rewrite <- N.le_max_r, <- (greatest_ge _ _ _ member).
      - intros ?%closest. destruct chosen; auto. }
    assert (admits rule inner ra /\ admits rule inner rb) as [? below].
    { split; (eapply admits_less; [|exact inside]); intros test; rewrite weight_app; lia. }
    (* The start, the joins, and the place step. *)
    apply (children_follow (fun i further => allowed (i :: further)) h _ inner _ IH 0) in from_children
      as (c & followed & paid); [| |easy].
    2: { intros i child found further ? ?. apply belonging. cbn. now rewrite found. }
    apply (joined_follows inner (Start (first_facts inner unknown) own) _ ra 0) in followed
      as (r' & alike & ?); [|split; [now apply first_facts_true | easy] | easy].
    exists (c + price o + rounded (read_cost (uplink n)) * volume r). split.
    - split; [now apply first_facts_true|]. exists r', c. split; [easy|]. exists o.
      repeat split; [easy|..].
      + exists (sum shares), (combined up). repeat split; [easy | apply (own_level_is_free _ _ _ admitted) |].
        intros test. now rewrite alike.
      + rewrite same_kind. cbn. destruct rule, chosen; easy || auto.
      + rewrite alike, <- apart, arrived. assumption.
    - unfold Unfolding.at_most in *. cbn [access_cost cost p]. fold p. rewrite <- leaves.
      pose proof (rounded_down s (price_of chosen)).
      apply (N.mul_le_mono_l _ _ (N.pos (unit_numerator s))) in cheap. cbn [Unfolding.offer_of price] in cheap.
      pose proof (N.mul_le_mono_r _ _ (volume r) (rounded_down s (read_cost (uplink n)))). lia.
  Qed.

  Theorem unfold_is_followed p : valid_below rule p -> suits (network_of p) -> is_followed_by p.
  Proof.
    induction p as [n chosen shares children IH] using placement_induction. intros valid suited.
    apply node_is_followed; [easy..|]. apply valid_below_unfold in valid as [_ valid].
    apply suits_children in suited. rewrite Forall_map in suited. rewrite Forall_forall in *. auto.
  Qed.
End Following.
