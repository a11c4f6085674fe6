(** * From the flows of the specification to routings

    The specification follows requests upwards. A routing says where they will end, so it is built from the root down:
    nothing leaves the root, and what arrives at a node is what the node serves, at its level, and what leaves it. *)

From Coq Require Import List NArith Lia.
From Rpl Require Import Spec SpecFacts Checker.Lists Checker.Demand Checker.Labels Checker.Validity.
Import ListNotations.
Local Open Scope N_scope.

(** The nodes from some node up to the root: the level of each, and the latency of its link. *)
Definition way : Type := list (N * N).

(** A request that has taken the time [elapsed] so far can get to level [k] within its QoS. *)
Fixpoint reaches (w : way) (bound : limit) (elapsed k : N) : Prop :=
  match w with
  | [] => False
  | (here, delay) :: up => within elapsed bound /\ (k = here \/ reaches up bound (elapsed + delay) k)
  end.

(** The least level that it can get to, or [least] if that is less. *)
Fixpoint deadline (w : way) (bound : limit) (elapsed least : N) : N :=
  match w with
  | [] => least
  | (here, delay) :: up =>
      if is_within elapsed bound then deadline up bound (elapsed + delay) (N.min here least) else least
  end.

Lemma deadline_met w bound k : forall elapsed least,
  least <= k \/ reaches w bound elapsed k -> deadline w bound elapsed least <= k.
Proof.
  induction w as [|[here delay] up IH]; cbn; intros elapsed least; [lia|]. rewrite <- is_within_iff.
  destruct (is_within elapsed bound); [|intuition (easy || lia)]. intros met. apply IH.
  destruct met as [|[_ [|]]]; auto; lia.
Qed.

Lemma within_less x y l : x <= y -> within y l -> within x l.
Proof. destruct l; cbn; lia. Qed.

Section Routed.
  (** No node answers in less time than [quickest]. *)
  Context (rule : policy) (quickest : N).

  (** Where one flow is served. *)
  Definition route (w : way) (f : flow) (r : routing) : Prop :=
    volume r = pending f
    /\ Forall (fun p => 0 < amount p /\ reaches w (qos (source f)) (distance f + quickest) (level p)) r
    /\ (rule = Upwards -> (length r <= 1)%nat).

  Fixpoint routed (w : way) (flows : list flow) (r : routing) : Prop :=
    match flows with
    | [] => same r []
    | f :: rest => exists own others, route w f own /\ routed w rest others /\ same r (own ++ others)
    end.

  Lemma routed_nowhere flows : traffic flows = 0 -> routed [] flows [].
  Proof.
    induction flows as [|f rest IH]; [easy|]. rewrite traffic_cons. intros ?. exists [], [].
    repeat split; cbn; auto; [|apply IH]; lia.
  Qed.

  Lemma routed_volume w flows : forall r, routed w flows r -> volume r = traffic flows.
  Proof.
    induction flows as [|f rest IH]; intros r; [now intros ->|].
    intros (own & others & [? _] & ?%IH & ->). rewrite weight_app, traffic_cons. lia.
  Qed.

  Lemma routed_apart w first second : forall r,
    routed w (first ++ second) r -> exists ra rb, routed w first ra /\ routed w second rb /\ same r (ra ++ rb).
  Proof.
    induction first as [|f rest IH]; intros r; [now exists [], r|].
    intros (own & others & ? & (ra & rb & ? & ? & apart)%IH & all). exists (own ++ ra), rb.
    split; [now exists own, ra|]. split; [easy|]. intros test. rewrite all, !weight_app, apart, weight_app. lia.
  Qed.

  (** ** One node *)

  Lemma route_before n chosen k up f share r :
    quickest <= service n -> allows rule chosen f share -> meets_qos n f share -> route up (passed_on n (f, share)) r ->
    exists r', route ((k, latency (uplink n)) :: up) f r' /\ same r' (Part share k :: r).
  Proof.
    intros ? allowed on_time (rest & further & single). cbn in rest, further.
    pose proof (allows_at_most_pending _ _ _ _ allowed).
    assert (Forall (fun p => 0 < amount p
      /\ reaches ((k, latency (uplink n)) :: up) (qos (source f)) (distance f + quickest) (level p)) r).
    { eapply Forall_impl; [|exact further]. intros p [? far]. rewrite N.add_shuffle0 in far. repeat split; auto.
      destruct up as [|[]]; [easy|]. eapply within_less; [|apply far]. lia. }
    destruct (N.eq_dec share 0) as [->|].
    - exists r. split; [repeat split; auto; lia|]. intros test. cbn. now destruct (test k).
    - exists (Part share k :: r). split; [|easy]. repeat split; [cbn; lia|..].
      + constructor; [|easy]. destruct on_time as [|near]; [easy|]. cbn. repeat split; [lia| |auto].
        eapply within_less; [|exact near]. lia.
      + intros ->. destruct further as [|p ? [? _]]; cbn in *; lia.
  Qed.

  Lemma routed_before n chosen k up flows shares :
    quickest <= service n -> Forall2 (allows rule chosen) flows shares -> Forall2 (meets_qos n) flows shares ->
    forall r, routed up (map (passed_on n) (combine flows shares)) r ->
    exists r', routed ((k, latency (uplink n)) :: up) flows r' /\ same r' (Part (sum shares) k :: r).
  Proof.
    intros quick. induction 1 as [|f share flows shares allowed _ IH]; intros on_time r.
    - intros none. exists []. split; [easy|]. intros test. cbn. rewrite none. now destruct (test k).
    - inversion_clear on_time as [|? ? ? ? first later]. intros (own & others & one & rest & all).
      destruct (route_before _ _ k _ _ _ _ quick allowed first one) as (own' & ? & mine).
      destruct (IH later _ rest) as (others' & ? & theirs).
      exists (own' ++ others'). split; [now exists own', others'|].
      intros test. rewrite weight_app, mine, theirs, sum_cons. cbn [weight level amount].
      rewrite all, weight_app. destruct (test k); lia.
  Qed.

  (** ** A node's own clients *)

  Definition label_of (w : way) (top : N) (c : client) : label :=
    let d := match qos c with Unlimited => 0 | _ => deadline w (qos c) (latency (access c) + quickest) top end in
    let p := Part (requests c) d in
    if requests c =? 0 then Label 0 0 [] [] else
    match rule with
    | Upwards => Label (requests c) 0 [p] []
    | _ => Label (requests c) 0 [] (if d =? 0 then [] else [p])
    end.

  Definition own_label (w : way) (top : N) (senders : list client) : label :=
    fold_right (fun c => join (label_of w top c)) (Label 0 0 [] []) senders.

  Lemma all_due d r : Forall (fun p => d <= level p) r -> due d r = volume r.
  Proof. induction 1 as [|p]; cbn; [easy|]. destruct (N.leb_spec d (level p)); lia. Qed.

  Lemma label_of_relaxes w top c r : route w (sent_by c) r -> relaxes (label_of w top c) r 0.
  Proof.
    intros (all & near & single). cbn in all, near. unfold label_of.
    set (d := match qos c with Unlimited => 0 | _ => _ end).
    assert (met : Forall (fun p => d <= level p) r).
    { eapply Forall_impl; [|exact near]. intros p [_ ?]. subst d. destruct (qos c); [lia | apply deadline_met; auto]. }
    clearbody d. destruct (N.eqb_spec (requests c) 0); [repeat split; cbn; [lia.. | apply fits_nothing]|].
    assert (fits [] (if d =? 0 then [] else [Part (requests c) d]) r).
    { destruct (d =? 0); [apply fits_nothing|]. apply fits_splittable. intros e _. apply all_due in met. cbn.
      pose proof (due_antitone e d r). destruct (N.leb_spec e d); lia. }
    destruct rule; repeat split; cbn; try easy; try lia.
    specialize (single eq_refl). destruct r as [|seat [|]]; cbn in all, single; try lia. apply Forall_inv in met.
    exists [seat]. repeat split; [|easy..]. repeat constructor; cbn; lia.
  Qed.

  Lemma own_label_relaxes w top senders :
    forall r, routed w (map sent_by senders) r -> relaxes (own_label w top senders) r 0.
  Proof.
    induction senders as [|c rest IH]; intros r.
    - intros _. repeat split; cbn; [lia.. | apply fits_nothing].
    - intros (own & others & ? & ? & ?). apply (join_relaxes _ _ own others 0 0); auto using label_of_relaxes.
  Qed.

  (** A client with requests that even its own node cannot answer in time. *)
  Definition is_stranded (c : client) : bool :=
    (0 <? requests c) &&& negb (is_within (latency (access c) + quickest) (qos c)).

  Lemma none_stranded w senders : forall r, routed w (map sent_by senders) r -> any is_stranded senders = false.
  Proof.
    induction senders as [|c rest IH]; [easy|]. intros r (own & others & (all & near & _) & later%IH & _).
    cbn [any]. rewrite later. unfold is_stranded. cbn in all, near.
    destruct near as [|p ? [_ near]]; [now rewrite <- all|].
    destruct w as [|[]]; [easy|]. destruct near as [->%is_within_iff _]. now destruct (0 <? _).
  Qed.
End Routed.
