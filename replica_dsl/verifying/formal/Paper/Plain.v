(** * Networks with only server capacities (section 2.2.3)

    Sections 3 and 4 have no QoS, no bandwidth and no read cost. Such a network is called plain here.
    This file shows how to build a placement on one, and how to take a placement apart, a node at a time. *)

From Coq Require Import String List NArith Lia.
From Rpl Require Import Spec SpecFacts.
Import ListNotations.
Local Open Scope N_scope.

(** ** Definitions that the theorems use *)

Definition plain_link (l : link) : Prop := bandwidth l = Unlimited /\ read_cost l = 0.
Definition plain_client (c : client) : Prop := qos c = Unlimited /\ plain_link (access c).
Definition plain_node (n : node) : Prop := plain_link (uplink n) /\ Forall plain_client (clients n).

Inductive everywhere (P : node -> Prop) : tree -> Prop :=
  Everywhere n children : P n -> Forall (everywhere P) children -> everywhere P (Tree n children).

(** The paper's node: it may hold a replica of this capacity, at this price. *)
Definition offers (capacity price : N) (n : node) : Prop :=
  plain_node n /\ choices n = [Nothing; Replica capacity price].

(** Replica Counting: all servers have capacity [W], and the cost is the number of replicas. *)
Definition equal_servers (W : N) : tree -> Prop := everywhere (offers W 1).

(** The constructions are made of nameless nodes, with a client for each of [numbers]. *)
Definition hop : link := Link 1 Unlimited 0.
Definition site (capacity price : N) (numbers : list N) : node :=
  Node "" [Nothing; Replica capacity price] 0 hop (map (fun a => Client "" a Unlimited hop) numbers).

(** The decision problem of section 4. *)
Definition affordable (rule : policy) (network : tree) (budget : N) : Prop :=
  exists p, valid rule network p /\ cost p <= budget.

(** ** Partial placements *)

Definition plain : tree -> Prop := everywhere plain_node.

(** A placement on a plain subtree, which may leave requests to the nodes above. *)
Definition partial (rule : policy) (t : tree) (p : placement) : Prop :=
  plain t /\ network_of p = t /\ valid_below rule p.

Definition unserved (p : placement) : N := traffic (leaving p).
Definition demand (n : node) : N := sum (map requests (clients n)).

(** The flows, and the number of requests, that reach a node whose children have these placements. *)
Definition incoming (n : node) (ps : list placement) : list flow := map sent_by (clients n) ++ flat_map leaving ps.
Definition inflow (n : node) (ps : list placement) : N := demand n + sum (map unserved ps).

Lemma partial_valid rule t p : partial rule t p -> unserved p = 0 -> valid rule t p.
Proof. now intros (_ & same & below) served. Qed.

Lemma valid_partial rule t p : plain t -> valid rule t p -> partial rule t p /\ unserved p = 0.
Proof. now intros is_plain (same & below & served). Qed.

Lemma traffic_incoming n ps : traffic (incoming n ps) = inflow n ps.
Proof.
  unfold incoming, inflow. rewrite traffic_app. f_equal.
  - unfold traffic. now rewrite map_map.
  - induction ps as [|p ps IH]; [reflexivity|]. cbn [flat_map map]. now rewrite traffic_app, sum_cons, IH.
Qed.

Lemma inflow_splits rule n chosen shares ps :
  Forall2 (allows rule chosen) (incoming n ps) shares ->
  inflow n ps = sum shares + unserved (Placed n chosen shares ps).
Proof. rewrite <- traffic_incoming. apply conservation. Qed.

Lemma plain_cost n chosen shares ps :
  plain_node n -> cost (Placed n chosen shares ps) = price_of chosen + sum (map cost ps).
Proof.
  intros [[_ free] own]. cbn [cost]. rewrite free.
  enough (sum (map (fun c => read_cost (access c) * requests c) (clients n)) = 0) by lia.
  induction own as [|c cs (_ & _ & free_access) _ IH]; [reflexivity|]. cbn [map]. now rewrite sum_cons, free_access, IH.
Qed.

Definition no_qos (f : flow) : Prop := qos (source f) = Unlimited.

Lemma incoming_no_qos n ps :
  plain_node n -> Forall (fun p => Forall no_qos (leaving p)) ps -> Forall no_qos (incoming n ps).
Proof.
  intros [_ own] below. apply Forall_app. rewrite Forall_map, Forall_flat_map. split; [|exact below].
  revert own. apply Forall_impl. now intros c [unlimited _].
Qed.

Lemma leaving_no_qos p : plain (network_of p) -> Forall no_qos (leaving p).
Proof.
  induction p as [n chosen shares ps IH] using placement_induction. inversion 1 as [? ? top below]; subst.
  assert (arrivals : Forall no_qos (incoming n ps)).
  { apply incoming_no_qos; [exact top|]. rewrite Forall_map in below. rewrite Forall_forall in *.
    intros p inside. now apply IH, below. }
  rewrite leaving_unfold, Forall_map. rewrite Forall_forall in *.
  intros [f share] inside. exact (arrivals f (in_combine_l _ _ _ _ inside)).
Qed.

Lemma partial_children rule ts ps :
  Forall2 (partial rule) ts ps <-> Forall plain ts /\ map network_of ps = ts /\ Forall (valid_below rule) ps.
Proof.
  split.
  - induction 1 as [|t p ts ps (? & <- & ?) _ (? & <- & ?)]; auto.
  - intros (are_plain & <- & below). induction below; inversion_clear are_plain; constructor; unfold partial; auto.
Qed.

(** On a plain network, three constraints are left at each node. *)
Lemma partial_intro rule n chosen shares ts ps :
  plain_node n -> Forall2 (partial rule) ts ps ->
  In chosen (choices n) -> Forall2 (allows rule chosen) (incoming n ps) shares ->
  within (sum shares) (capacity_of chosen) ->
  partial rule (Tree n ts) (Placed n chosen shares ps).
Proof.
  intros top (are_plain & <- & below)%partial_children offered allowed fits.
  split; [now constructor|]. split; [reflexivity|]. apply valid_below_unfold. split; [|exact below].
  assert (arrivals : Forall no_qos (incoming n ps)).
  { apply incoming_no_qos; [exact top|]. rewrite Forall_map in are_plain. revert are_plain.
    apply Forall_impl, leaving_no_qos. }
  destruct top as [[wide _] own]. repeat split; try assumption.
  - change (Forall2 (meets_qos n) (incoming n ps) shares). clear fits.
    induction allowed; inversion_clear arrivals as [|? ? unlimited]; constructor; auto. right. now rewrite unlimited.
  - now rewrite wide.
  - revert own. apply Forall_impl. now intros c (_ & -> & _).
Qed.

Lemma partial_inversion rule n ts p :
  partial rule (Tree n ts) p ->
  exists chosen shares ps,
    p = Placed n chosen shares ps /\ Forall2 (partial rule) ts ps /\ In chosen (choices n)
    /\ Forall2 (allows rule chosen) (incoming n ps) shares /\ within (sum shares) (capacity_of chosen).
Proof.
  destruct p as [n' chosen shares ps]. intros (is_plain & [= -> <-] & [top below]%valid_below_unfold).
  inversion_clear is_plain. destruct top as (? & ? & _ & ? & _).
  exists chosen, shares, ps. rewrite partial_children. auto 10.
Qed.

(** ** What a node can do, in numbers alone *)

(** Either it is free and passes everything on, or it is paid for and serves up to its capacity. *)
Lemma free_or_paid rule capacity price n ts p :
  offers capacity price n -> partial rule (Tree n ts) p ->
  exists ps, Forall2 (partial rule) ts ps
    /\ (cost p = sum (map cost ps) /\ unserved p = inflow n ps
        \/ cost p = price + sum (map cost ps) /\ inflow n ps <= capacity + unserved p).
Proof.
  intros [top two_choices] (chosen & shares & ps & -> & below & offered & allowed & fits)%partial_inversion.
  exists ps. split; [exact below|]. rewrite plain_cost by exact top. apply inflow_splits in allowed.
  rewrite two_choices in offered. destruct offered as [<-|[<-|[]]]; cbn [within capacity_of price_of] in *; lia.
Qed.

(** Some partial placement has this cost and leaves this many requests. *)
Definition reaches (rule : policy) (t : tree) (c left : N) : Prop :=
  exists p, partial rule t p /\ cost p = c /\ unserved p = left.

(** The same of subtrees side by side, in total. *)
Definition all_reach (rule : policy) (ts : list tree) (c left : N) : Prop :=
  exists ps, Forall2 (partial rule) ts ps /\ sum (map cost ps) = c /\ sum (map unserved ps) = left.

Lemma all_reach_nil rule : all_reach rule [] 0 0.
Proof. now exists []. Qed.

Lemma all_reach_cons rule t ts c c' left left' :
  reaches rule t c left -> all_reach rule ts c' left' -> all_reach rule (t :: ts) (c + c') (left + left').
Proof. intros (p & ? & <- & <-) (ps & ? & <- & <-). exists (p :: ps). auto. Qed.

Lemma reaches_achievable rule t c : reaches rule t c 0 -> achievable rule t c.
Proof. intros (p & ? & ? & ?). exists p. auto using partial_valid. Qed.

(** Under any policy a node may hold nothing ... *)
Lemma pass_everything rule capacity price n ts c left :
  offers capacity price n -> all_reach rule ts c left -> reaches rule (Tree n ts) c (demand n + left).
Proof.
  intros [top two_choices] (ps & below & <- & <-). set (shares := map (fun _ => 0) (incoming n ps)).
  assert (Forall2 (allows rule Nothing) (incoming n ps) shares /\ sum shares = 0) as [allowed none].
  { subst shares. induction (incoming n ps) as [|f flows [? ?]]; [repeat constructor|].
    split; [|assumption]. constructor; [destruct rule; cbn; lia | assumption]. }
  exists (Placed n Nothing shares ps). split; [|split].
  - apply partial_intro; auto; [rewrite two_choices; now left | rewrite none; apply N.le_refl].
  - now rewrite plain_cost.
  - apply inflow_splits in allowed. unfold inflow in allowed. lia.
Qed.

(** ... or serve all that reaches it, if that fits. *)
Lemma serve_everything rule capacity price n ts c left :
  offers capacity price n -> all_reach rule ts c left -> demand n + left <= capacity ->
  reaches rule (Tree n ts) (price + c) 0.
Proof.
  intros [top two_choices] (ps & below & <- & <-) fits. set (shares := map pending (incoming n ps)).
  assert (allowed : Forall2 (allows rule (Replica capacity price)) (incoming n ps) shares).
  { subst shares. induction (incoming n ps); constructor; [destruct rule; cbn; lia | assumption]. }
  assert (all : sum shares = inflow n ps) by apply traffic_incoming.
  exists (Placed n (Replica capacity price) shares ps). split; [|split].
  - apply partial_intro; auto; [rewrite two_choices; cbn; auto | now rewrite all].
  - now rewrite plain_cost.
  - apply inflow_splits in allowed. lia.
Qed.

(** ** Sites and equal servers *)

Lemma site_offers capacity price numbers : offers capacity price (site capacity price numbers).
Proof. repeat split. apply Forall_map, Forall_forall. now repeat split. Qed.

Lemma site_plain capacity price numbers : plain_node (site capacity price numbers).
Proof. apply site_offers. Qed.

Lemma site_demand capacity price numbers : demand (site capacity price numbers) = sum numbers.
Proof. unfold demand. cbn [site clients]. now rewrite map_map, map_id. Qed.

Lemma equal_servers_plain W t : equal_servers W t -> plain t.
Proof.
  induction t as [n ts IH] using tree_induction. inversion_clear 1 as [? ? [top _] below].
  constructor; [exact top|]. rewrite Forall_forall in *. intros t inside. now apply IH, below.
Qed.

(** The obvious bound of section 3.4: no replica serves more than [W] requests. *)
Fixpoint total_demand (t : tree) : N := let (n, children) := t in demand n + sum (map total_demand children).

Lemma obvious_bound rule W t :
  equal_servers W t -> forall p, partial rule t p -> total_demand t <= W * cost p + unserved p.
Proof.
  induction t as [n ts IH] using tree_induction. inversion_clear 1 as [? ? top equal]. intros p is_partial.
  destruct (free_or_paid _ _ _ _ _ _ top is_partial) as (ps & below & cases).
  assert (sum (map total_demand ts) <= W * sum (map cost ps) + sum (map unserved ps)).
  { clear is_partial cases. induction below as [|t q ts ps first _ rest]; [cbn; lia|].
    inversion_clear IH as [|? ? bound bounds]. inversion_clear equal as [|? ? one others].
    specialize (bound one q first). specialize (rest bounds others). cbn [map]. rewrite !sum_cons. lia. }
  cbn [total_demand]. unfold inflow in cases. destruct cases as [[-> ?]|[-> ?]]; lia.
Qed.

(** ** A node with one client and no child *)

Definition leaf (capacity price a : N) : tree := Tree (site capacity price [a]) [].

Lemma leaf_passes rule capacity price a : reaches rule (leaf capacity price a) 0 a.
Proof.
  replace a with (demand (site capacity price [a]) + 0) at 2 by (rewrite site_demand; cbn; lia).
  eapply pass_everything; [apply site_offers | apply all_reach_nil].
Qed.

Lemma leaf_serves rule capacity price a : a <= capacity -> reaches rule (leaf capacity price a) price 0.
Proof.
  intros fits. rewrite <- (N.add_0_r price) at 2.
  eapply serve_everything; [apply site_offers | apply all_reach_nil | rewrite site_demand; cbn; lia].
Qed.

Lemma leaf_cases rule capacity price a p :
  partial rule (leaf capacity price a) p -> cost p = 0 /\ unserved p = a \/ cost p = price.
Proof.
  intros (ps & below & cases)%(free_or_paid _ _ _ _ _ _ (site_offers _ _ _)).
  inversion below; subst. unfold inflow in cases. rewrite site_demand in cases. cbn in cases. lia.
Qed.
