(** * What a replica leaves of a label that is larger than its capacity

    It takes a subset of the unsplittable parts, then splittable requests by urgency. The checker tries each subset
    that is maximal, and one of them relaxes what the placement itself leaves. *)

From Coq Require Import Bool List NArith Lia Permutation Sorted Wf_nat.
From Rpl Require Import Checker.Lists Checker.Demand Checker.Labels Checker.Subsets.
Import ListNotations.
Local Open Scope N_scope.

(** ** Splittable requests, the most urgent first *)

Definition by_urgency : list part -> list part := sort (fun p q => level q <=? level p).

Fixpoint after_serving (capacity : N) (parts : list part) : list part :=
  match parts with
  | [] => []
  | p :: rest =>
      if amount p <=? capacity then after_serving (capacity - amount p) rest
      else Part (amount p - capacity) (level p) :: rest
  end.

Lemma by_urgency_sorted parts : StronglySorted (fun p q => level q <= level p) (by_urgency parts).
Proof.
  induction parts as [|p rest IH]; [constructor|]. cbn. fold (sort (fun p q => level q <=? level p) rest).
  fold (by_urgency rest). induction IH as [|q later sorted IH below]; cbn; [repeat constructor|].
  destruct (N.leb_spec (level q) (level p)).
  - repeat constructor; try easy. eapply Forall_impl; [|exact below]. cbn. lia.
  - constructor; [easy|]. rewrite insert_permutes. constructor; [lia | easy].
Qed.

Lemma none_due d parts : Forall (fun p => level p < d) parts -> due d parts = 0.
Proof. induction 1 as [|p]; cbn; [easy|]. destruct (N.leb_spec d (level p)); lia. Qed.

Lemma after_serving_due d parts capacity : due d (after_serving capacity (by_urgency parts)) = due d parts - capacity.
Proof.
  rewrite <- (weight_permutation _ (by_urgency parts) parts) by apply sort_permutes. revert capacity.
  induction (by_urgency_sorted parts) as [|p rest _ IH below]; intros capacity; [easy|].
  assert (level p < d -> due d rest = 0).
  { intros ?. apply none_due. eapply Forall_impl; [|exact below]. cbn. lia. }
  cbn. destruct (N.leb_spec (amount p) capacity); cbn; rewrite ?IH; destruct (N.leb_spec d (level p)); lia.
Qed.

(** ** Some maximal subset does as well as the placement *)

(** A node serves at most [capacity] of the routing [arrives], and passes on the routing [leaves]. *)
Definition serves (capacity : N) (arrives leaves : routing) : Prop :=
  exists load k, load <= capacity /\ due k leaves = 0 /\ same arrives (Part load k :: leaves).

Lemma serves_volume capacity arrives leaves :
  serves capacity arrives leaves -> volume leaves <= volume arrives <= volume leaves + capacity.
Proof. intros (load & k & ? & _ & alike). rewrite alike. cbn. lia. Qed.

Lemma seats_apart k parts seats : Forall2 may_sit parts seats ->
  exists taken kept above, Permutation parts (taken ++ kept) /\ Forall2 may_sit kept above
    /\ volume taken = due k seats
    /\ (forall test, weight test above = weight (fun j => test j && (j <? k)) seats)
    /\ (forall d, d <= k -> due d seats = volume taken + due d above).
Proof.
  induction 1 as [|p seat ? ? sits _ (taken & kept & above & permuted & ? & ? & lower & all)]; [now exists [], [], []|].
  pose proof sits as [? _]. cbn [weight]. destruct (N.ltb_spec (level seat) k), (N.leb_spec k (level seat)); try lia.
  - exists taken, (p :: kept), (seat :: above). repeat split; [now apply Permutation_cons_app | auto | lia |..]; cbn.
    + intros test. now rewrite lower, andb_true_r.
    + intros d ->%all. lia.
  - exists (p :: taken), kept, above. repeat split; [now constructor | easy |..]; cbn; [lia|..].
    + intros test. now rewrite lower, andb_false_r.
    + intros d early. rewrite (all d early). destruct (N.leb_spec d (level seat)); lia.
Qed.

Section OneReplica.
  Context (capacity : N) (u s : list part) (leaves : routing).

  Definition works (taken kept : list part) : Prop :=
    Permutation u (taken ++ kept) /\ volume taken <= capacity
    /\ fits kept (after_serving (capacity - volume taken) (by_urgency s)) leaves.

  (** Take the parts that are seated at this node. *)
  Lemma some_subset_works arrives :
    serves capacity arrives leaves -> fits u s arrives -> exists taken kept, works taken kept.
  Proof.
    intros (load & k & ? & passed & alike) (seats & seated & room & hall).
    destruct (seats_apart k _ _ seated) as (taken & kept & above & ? & ? & here & lower & all).
    assert (volume taken <= load) by (rewrite here, room, alike; cbn; rewrite N.leb_refl; lia).
    assert (room_above : forall test, weight test above <= weight test leaves).
    { intros test. rewrite lower, room, alike. cbn. rewrite N.ltb_irrefl, andb_false_r.
      apply weight_mono. now intros j []%andb_prop. }
    exists taken, kept. repeat split; [easy | lia |]. exists above. repeat split; [easy..|].
    intros d positive. specialize (hall d positive). specialize (all d). specialize (room_above (N.leb d)).
    pose proof (due_antitone k d leaves). rewrite alike in hall. cbn in hall.
    rewrite after_serving_due. destruct (N.leb_spec d k); lia.
  Qed.

  (** No part that is kept would fit beside those taken and all the splittable parts. *)
  Definition maximal (taken kept : list part) : Prop :=
    Forall (fun p => capacity < amount p + volume taken + volume s) kept.

  Lemma one_more_works taken p before after :
    amount p + volume taken + volume s <= capacity ->
    works taken (before ++ p :: after) -> works (p :: taken) (before ++ after).
  Proof.
    intros ? (permuted & _ & fit). repeat split; [|cbn; lia|].
    - rewrite permuted. cbn. now rewrite <- !Permutation_middle.
    - apply (fits_permutation _ ([p] ++ before ++ after)) in fit; [|cbn; now rewrite Permutation_middle].
      apply fits_made_splittable in fit.
      eapply fits_less_due; [|exact fit]. intros d _. rewrite after_serving_due.
      pose proof (weight_le_volume (N.leb d) s). cbn [weight]. lia.
  Qed.

  Lemma maximal_subset_works kept : forall taken,
    works taken kept -> exists taken' kept', works taken' kept' /\ maximal taken' kept'.
  Proof.
    induction kept as [kept IH] using (induction_ltof1 _ (@length part)). intros taken good.
    destruct (Forall_Exists_dec (fun p => capacity < amount p + volume taken + volume s)) with (l := kept)
      as [?|(p & member & fit)%Exists_exists]; [|now exists taken, kept|].
    - intros p. destruct (N.ltb_spec0 capacity (amount p + volume taken + volume s)); auto.
    - apply in_split in member as (before & after & ->). apply one_more_works in good; [|lia].
      eapply IH; [|exact good]. unfold ltof. rewrite !app_length. cbn. lia.
  Qed.
End OneReplica.

(** ** The outcomes of a replica *)

Section Outcomes.
  (** [settled t] accounts for every outcome with a total of [t] or more, and [accept t u s] for one outcome. *)
  Context (settled : N -> bool) (accept : N -> list part -> list part -> bool) (capacity : N) (l : label).

  Definition every_outcome : bool :=
    let excess := total l - capacity in
    let urgent := by_urgency (splittable l) in
    let with_deadline := filter (fun p => 0 <? level p) (unsplittable l ++ splittable l) in
    settled excess
    (* If the outcome in which every part may be split is accounted for, so are all the others. *)
    ||| accept excess [] (after_serving capacity (by_urgency with_deadline))
    ||| every_subset (volume (splittable l)) (fun held => (excess <? held) &&& settled held)
          (fun kept spare => accept (N.max (volume kept) excess) kept (after_serving spare urgent))
          (unsplittable l) (volume (unsplittable l)) capacity [] 0.

  Lemma due_with_deadline d parts : 0 < d -> due d (filter (fun p => 0 <? level p) parts) = due d parts.
  Proof.
    intros ?. induction parts as [|p rest IH]; [easy|]. cbn [filter].
    destruct (N.ltb_spec 0 (level p)); cbn; destruct (N.leb_spec d (level p)); lia.
  Qed.

  Lemma every_outcome_reaches arrives leaves c :
    every_outcome = true -> serves capacity arrives leaves -> relaxes l arrives c ->
    exists t, t <= volume leaves /\ (settled t = true \/ exists u s, fits u s leaves /\ accept t u s = true).
  Proof.
    intros checked served (? & _ & fit). pose proof (serves_volume _ _ _ served).
    apply either in checked as [[?|easiest]%either|checked].
    - exists (total l - capacity). intuition lia.
    - exists (total l - capacity). split; [lia|]. right. do 2 eexists. split; [|exact easiest].
      apply fits_splittable. intros d positive. rewrite after_serving_due, due_with_deadline by easy.
      apply (fits_due _ _ _ _ fit) in positive. destruct served as (load & k & ? & _ & alike).
      rewrite alike in positive. cbn in positive. destruct (d <=? k); lia.
    - destruct (some_subset_works _ _ _ _ _ served fit) as (? & ? & good).
      apply maximal_subset_works in good as (taken & kept & (permuted & small & rest) & full).
      destruct (every_subset_reaches _ _ _ _ _ [] _ _ checked permuted small I full)
        as [(v & ? & [_ ?]%both)|(all & alike & accepted)]; cbn [app] in *.
      + exists v. apply fits_volume in rest. intuition lia.
      + apply (fits_permutation _ _ _ _ alike) in rest. pose proof (fits_volume _ _ _ rest).
        exists (N.max (volume all) (total l - capacity)). split; [lia | eauto].
  Qed.
End Outcomes.
