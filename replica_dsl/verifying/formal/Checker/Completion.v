(** * Completion bounds: from the root down, what the rest of the tree must cost leaves a ceiling on each step *)

From Coq Require Import List NArith ZArith Lia.
From Rpl Require Import Spec Checker.Lists Checker.Demand Checker.Labels Checker.Serving.
From Rpl Require Import Checker.Staircase Checker.Steps Checker.Fronts Checker.Multipliers.
Import ListNotations.
Local Open Scope N_scope.

(** [f t] is above the cost, whenever at least [t] is pending. *)
Definition caps (f : N -> N) (r : routing) (c : N) : Prop := forall t, t <= volume r -> c < f t.

(** ** From a function to ceilings *)

Fixpoint distinct_totals (last : N) (front : list label) : list N :=
  match front with
  | [] => []
  | l :: rest => if total l =? last then distinct_totals last rest else total l :: distinct_totals (total l) rest
  end.

(** Its values at the totals of a front. No less is pending than the least of them, so that value holds from 0. *)
Definition sampled (f : N -> N) (front : list label) : list point :=
  let first := Z.to_N (least (fun l => Z.of_N (total l)) front) in
  (0, f first) :: map (fun t => (t, f t)) (distinct_totals first front).

Lemma sampled_excludes f front r c : caps f r c -> covers front r c -> Forall (excludes r c) (sampled f front).
Proof.
  intros capped (l & ?%(least_le (fun l => Z.of_N (total l))) & ? & _). constructor.
  - intros _. apply capped. lia.
  - apply Forall_map, Forall_forall. intros t _. exact (capped t).
Qed.

(** ** One step down *)

Definition before_join (after : N -> N) (sibling : list label) : N -> N :=
  let points := pareto (map point_of sibling) in
  fun t => greatest (fun p => after (t + fst p) - snd p) points.

Lemma before_join_caps after sibling r ra ca rb cb :
  caps after r (ca + cb) -> volume r = volume ra + volume rb ->
  covers sibling rb cb -> caps (before_join after sibling) ra ca.
Proof.
  intros capped ? (l & (p & member & ? & ?)%(in_map point_of)%pareto_dominates & ? & ? & _) t ?. cbn in *.
  eapply N.lt_le_trans; [|apply greatest_ge, member]. specialize (capped (t + fst p)). cbn. lia.
Qed.

Definition before_place (after : N -> N) (s : site) (t : N) : N :=
  greatest (fun o => let left := t - capacity o in
                     if takes_all o &&& (0 <? left) then 0 else after left - price o - toll s * left) (offers s).

Lemma before_place_caps after s arrives before leaves c :
  caps after leaves c -> places s arrives before leaves c -> caps (before_place after s) arrives before.
Proof.
  intros capped (o & member & ?%serves_volume & closest & _ & ->) t ?.
  eapply N.lt_le_trans; [|apply greatest_ge, member]. cbn beta zeta.
  assert (rest : t - capacity o <= volume leaves) by lia. specialize (capped _ rest).
  pose proof (N.mul_le_mono_l _ _ (toll s) rest).
  destruct (takes_all o); [specialize (closest eq_refl); destruct (N.ltb_spec 0 (t - capacity o))|]; lia.
Qed.

Section Descent.
  Context (rule : policy) (scale : positive) (target : N).

  Definition by_ceilings (f : facts) : N -> N :=
    let stairs := index_of (ceilings f) in fun t => look_up stairs t target.

  Definition by_ceilings_and_budget (f : facts) : N -> N :=
    let ceiling := by_ceilings f in
    match budget f with
    | Some (multiplier, most) =>
        fun t => N.min (ceiling t) (Z.to_N ((most - Z.of_N (multiplier * t)) / Z.pos scale + 1))
    | None => ceiling
    end.

  Lemma by_ceilings_caps f r c : true_of rule scale f r c -> c < target -> caps (by_ceilings f) r c.
  Proof.
    intros (_ & _ & excluded & _) ? t ?. unfold by_ceilings. apply look_up_good; [|easy].
    eapply Forall_impl; [|exact excluded]. unfold excludes. lia.
  Qed.

  Lemma by_ceilings_and_budget_caps f r c :
    true_of rule scale f r c -> c < target -> caps (by_ceilings_and_budget f) r c.
  Proof.
    intros truth cheap t less. pose proof (by_ceilings_caps _ _ _ truth cheap t less).
    destruct truth as (_ & _ & _ & afforded).
    unfold by_ceilings_and_budget. destruct (budget f) as [[multiplier most]|]; [|easy].
    assert (Z.of_N c <= (most - Z.of_N (multiplier * t)) / Z.pos scale)%Z; [|lia].
    apply Z.div_le_lower_bound; [easy|]. cbn [affords] in afforded. unfold lagrangian in afforded. nia.
  Qed.

  (** What a step learns from the one above it. *)
  Inductive news := Ceilings (points : list point) | Budget (multiplier : N) (most : Z) | NoNews.

  Definition reliable (n : news) (r : routing) (c : N) : Prop :=
    match n with
    | Ceilings points => Forall (excludes r c) points
    | Budget multiplier most => affords scale (Some (multiplier, most)) r c
    | NoNews => True
    end.

  Definition learn (n : news) (f : facts) : facts :=
    match n with
    | Ceilings points => Facts (above f) (known f) (union points (ceilings f)) (budget f)
    | Budget multiplier most => Facts (above f) (known f) (ceilings f) (Some (multiplier, most))
    | NoNews => f
    end.

  Lemma learn_true n f r c : reliable n r c -> true_of rule scale f r c -> true_of rule scale (learn n f) r c.
  Proof. intros ? (? & ? & ? & ?). unfold true_of. destruct n; cbn; auto using union_forall. Qed.

  Definition budget_beside (f : facts) (sibling : summary) : news :=
    match budget f with
    | Some (multiplier, most) => Budget multiplier (most - floor_at scale multiplier sibling)
    | None => NoNews
    end.

  Definition news_at_join (f : facts) (own sibling : summary) : news :=
    match own, sibling with
    | Listed front, Listed other => Ceilings (sampled (before_join (by_ceilings f) other) front)
    | _, _ => budget_beside f sibling
    end.

  Lemma news_at_join_reliable f own sibling r ra ca rb cb :
    true_of rule scale f r (ca + cb) -> ca + cb < target -> volume r = volume ra + volume rb ->
    summarises scale own ra ca -> summarises scale sibling rb cb -> reliable (news_at_join f own sibling) ra ca.
  Proof.
    intros truth cheap joined mine theirs.
    assert (priced : reliable (budget_beside f sibling) ra ca).
    { unfold budget_beside. destruct truth as (_ & _ & _ & afforded), (budget f) as [[multiplier most]|]; [|easy].
      apply (floor_at_sound _ multiplier) in theirs. cbn [reliable affords] in *. rewrite joined in afforded.
      unfold lagrangian in *. lia. }
    destruct own, sibling; try exact priced.
    apply sampled_excludes; [|easy]. eapply before_join_caps; eauto using by_ceilings_caps.
  Qed.

  Definition news_at_place (f : facts) (s : site) (inside : summary) : news :=
    match inside, budget f with
    | Listed front, _ => Ceilings (sampled (before_place (by_ceilings_and_budget f) s) front)
    | Priced inner _, Some (outer, most) => Budget inner (most - increase scale s (above f) inner outer)
    | Priced _ _, None => NoNews
    end.

  Lemma news_at_place_reliable f s inside arrives before r c :
    true_of rule scale f r c -> c < target -> places s arrives before r c ->
    summarises scale inside arrives before -> reliable (news_at_place f s inside) arrives before.
  Proof.
    intros truth cheap placed summarised. destruct inside as [front|inner floor]; cbn [news_at_place].
    - apply sampled_excludes; [|easy]. eapply before_place_caps; eauto using by_ceilings_and_budget_caps.
    - destruct truth as (admitted & _ & _ & afforded), (budget f) as [[outer most]|]; [|easy].
      pose proof (increase_sound scale _ _ _ inner outer _ _ _ _ placed admitted). cbn [reliable affords] in *. lia.
  Qed.

  Fixpoint descend (n : news) (s : step) : step :=
    let f := learn n (facts_of s) in
    match s with
    | Start _ own => Start f own
    | Join _ a b =>
        Join f (descend (news_at_join f (summary_of a) (summary_of b)) a)
               (descend (news_at_join f (summary_of b) (summary_of a)) b)
    | Place _ site inside => Place f site (descend (news_at_place f site (summary_of inside)) inside)
    end.

  Theorem descend_follows s : forall n r c,
    follows rule scale s r c -> c < target -> reliable n r c -> follows rule scale (descend n s) r c.
  Proof.
    induction s as [f own|f a IHa b IHb|f site inside IH]; intros n r c [truth run] cheap told.
    all: apply (learn_true _ _ _ _ told) in truth; split; [exact truth|].
    - exact run.
    - destruct run as (ra & ca & rb & cb & ? & ? & joined & ->). exists ra, ca, rb, cb.
      pose proof (joined (fun _ => true)) as volumes. rewrite weight_app in volumes. split; [|split; [|easy]].
      + apply IHa; [easy | lia |]. eapply news_at_join_reliable; eauto using follows_summary.
      + rewrite N.add_comm in truth, cheap, volumes.
        apply IHb; [easy | lia |]. eapply news_at_join_reliable; eauto using follows_summary.
    - destruct run as (arrives & before & ? & placed). exists arrives, before. split; [|easy].
      apply IH; [easy | destruct placed as (? & ?); lia |]. eapply news_at_place_reliable; eauto using follows_summary.
  Qed.
End Descent.
