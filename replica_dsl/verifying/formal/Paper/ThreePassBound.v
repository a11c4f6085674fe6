(** * No placement has fewer replicas than three-pass

    The paper turns an optimal placement into the algorithm's, by exchanges. This proof uses a Lagrange multiplier
    instead. Charge [u] for each replica, and 1 for each request that leaves the subtree. When [u] lies between the
    useful flow of the last round and that of the next, no partial placement is charged less than the algorithm's state.
    At the end, a positive [u] bounds the number of replicas, and [u] = 0 bounds the requests that stay unserved. *)

From Coq Require Import List NArith Lia.
From Rpl Require Import Spec SpecFacts Paper.Plain Paper.ThreePass Paper.ThreePassRounds.
Import ListNotations.
Local Open Scope N_scope.

Definition charged_no_more (u : N) (s : state) (p : placement) : Prop :=
  flow_of s + u * replicas s <= unserved p + u * cost p.

Definition least_charged (u : N) (s : state) : Prop :=
  forall p, partial Multiple (tree_of s) p -> charged_no_more u s p.

(** Each replica is worth [u]: a placement that does with fewer leaves at least [u] more requests for each. *)
Definition replicas_worth (u : N) (s : state) : Prop :=
  forall p, partial Multiple (tree_of s) p -> cost p <= replicas s -> charged_no_more u s p.

Lemma worth_less u v s : v <= u -> replicas_worth u s -> replicas_worth v s.
Proof.
  intros less worth p is_partial fewer. specialize (worth p is_partial fewer). unfold charged_no_more in *. nia.
Qed.

(** A further replica cannot save more than the whole flow. *)
Lemma small_flow_least_charged u s : flow_of s <= u -> replicas_worth u s -> least_charged u s.
Proof.
  intros small worth p is_partial. destruct (N.le_gt_cases (cost p) (replicas s)); [now apply worth|].
  unfold charged_no_more. nia.
Qed.

Lemma children_least_charged u children : Forall (least_charged u) children -> forall ps,
  Forall2 (partial Multiple) (map tree_of children) ps ->
  sum (map flow_of children) + u * sum (map replicas children) <= sum (map unserved ps) + u * sum (map cost ps).
Proof.
  induction 1 as [|s children least _ IH]; inversion_clear 1 as [|? p ? others first rest]; [reflexivity|].
  apply least in first. apply IH in rest. unfold charged_no_more in first. cbn [map]. rewrite !sum_cons. lia.
Qed.

Section Bound.
Variable W : N.

(** A replica that serves [W] requests saves at least its charge. *)
Lemma saturated_least_charged u n outflow children :
  u <= W -> offers W 1 n -> flow_into n children = outflow + W -> Forall (least_charged u) children ->
  least_charged u (State n true outflow children).
Proof.
  intros small top saturated least p (ps & below & cases)%(free_or_paid _ _ _ _ _ _ top).
  apply (children_least_charged _ _ least) in below.
  unfold charged_no_more, flow_into, inflow in *. cbn [flow_of replicas]. destruct cases as [[-> ?]|[-> ?]]; lia.
Qed.

(** The invariant of pass 2. Below a free node or an empty flow it asks nothing, since no proof looks there. *)
Inductive greedy (u : N) : state -> Prop :=
  Greedy n replica outflow children :
    replicas_worth u (State n replica outflow children) ->
    (replica = true -> 0 < outflow -> flow_into n children = outflow + W) ->
    (replica = true -> 0 < outflow -> Forall (greedy u) children) ->
    greedy u (State n replica outflow children).

Lemma greedy_less u v s : v <= u -> greedy u s -> greedy v s.
Proof.
  intros less. induction s as [n replica outflow children IH] using state_induction.
  inversion_clear 1 as [? ? ? ? worth saturated below]. constructor; [now apply (worth_less u) | exact saturated |].
  intros placed flowing. specialize (below placed flowing). rewrite Forall_forall in *. auto.
Qed.

Lemma greedy_least_charged u s :
  u <= W -> equal_servers W (tree_of s) -> most_useful s <= u -> greedy u s -> least_charged u s.
Proof.
  intros small. induction s as [n replica outflow children IH] using state_induction.
  inversion_clear 1 as [? ? top equal]. intros useful. inversion_clear 1 as [? ? ? ? worth saturated below].
  destruct (N.le_gt_cases outflow u) as [little|much]; [now apply small_flow_least_charged|].
  destruct replica; cbn [most_useful] in useful; [|lia].
  assert (flowing : 0 < outflow) by lia. apply saturated_least_charged; auto.
  assert (each : maximum (map most_useful children) <= u) by lia. apply maximum_at_most in each.
  specialize (below eq_refl flowing). rewrite Forall_map in equal. rewrite Forall_forall in *.
  intros child inside. apply IH; auto. now apply equal.
Qed.

(** ** Pass 1 sets the invariant up, with [u] = [W] *)

Lemma pass_1_accounts t : flow_of (pass_1 W t) + W * replicas (pass_1 W t) = total_demand t.
Proof.
  induction t as [n ts IH] using tree_induction. cbn [pass_1 total_demand]. set (children := map _ ts).
  assert (sum (map flow_of children) + W * sum (map replicas children) = sum (map total_demand ts)).
  { subst children. induction IH; cbn [map]; [cbn|rewrite !sum_cons]; lia. }
  destruct (N.leb_spec W (flow_into n children)); cbn [flow_of replicas]; unfold flow_into in *; lia.
Qed.

Lemma pass_1_worth t : equal_servers W t -> replicas_worth W (pass_1 W t).
Proof.
  intros equal p is_partial _. rewrite pass_1_tree in is_partial. unfold charged_no_more.
  rewrite pass_1_accounts, N.add_comm. now apply (obvious_bound Multiple).
Qed.

Lemma pass_1_greedy t : equal_servers W t -> greedy W (pass_1 W t).
Proof.
  induction t as [n ts IH] using tree_induction. intros equal. pose proof (pass_1_worth _ equal) as worth.
  inversion_clear equal as [? ? _ below]. cbn [pass_1] in *.
  destruct (N.leb_spec W (flow_into n (map (pass_1 W) ts))); constructor; try easy; [lia|].
  intros _ _. rewrite Forall_map. rewrite Forall_forall in *. intros t inside. now apply IH, below.
Qed.

Lemma pass_1_most_useful t : most_useful (pass_1 W t) <= W.
Proof.
  induction t as [n ts IH] using tree_induction. apply maximum_at_most in IH. cbn [pass_1].
  destruct (N.leb_spec W (flow_into n (map (pass_1 W) ts))); cbn [most_useful]; rewrite ?map_map; lia.
Qed.

(** ** A round keeps it, with [u] the round's useful flow *)

(** The new replica is charged [u] and saves [u]. *)
Lemma adds_worth u s s' : adds u s s' -> least_charged u s -> replicas_worth u s'.
Proof.
  intros added least p is_partial _. rewrite (adds_tree _ _ _ added) in is_partial. apply least in is_partial.
  unfold charged_no_more in *. rewrite (adds_replica _ _ _ added). apply adds_flow in added. lia.
Qed.

Lemma adds_greedy u s s' :
  u <= W -> adds u s s' -> equal_servers W (tree_of s) -> most_useful s <= u -> greedy u s -> greedy u s'.
Proof.
  intros small. induction 1 as [n outflow children enough|n replica outflow before child child' after enough added IH];
    intros equal useful invariant; pose proof (greedy_least_charged _ _ small equal useful invariant) as least;
    (constructor; [revert least; apply adds_worth; now constructor | |]); cbn [most_useful] in useful.
  (* The chosen node's flow drops to 0, which leaves the nodes above it. *)
  1, 2: lia.
  all: intros -> flowing; inversion_clear invariant as [? ? ? ? _ saturated below].
  - apply adds_flow in added. unfold flow_into in *. rewrite sum_middle in *. lia.
  - assert (all : Forall (greedy u) (before ++ child :: after)) by (apply below; [reflexivity | lia]).
    inversion_clear equal as [? ? _ equal_below]. apply Forall_map, Forall_elt in equal_below.
    rewrite maximum_middle in useful. assert (most_useful child <= u) by lia.
    rewrite Forall_app, Forall_cons_iff in *. tauto.
Qed.

End Bound.
