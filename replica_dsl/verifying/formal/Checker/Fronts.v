(** * Checking a listed front: every outcome of the fronts below is dominated, unservable or too dear *)

From Coq Require Import List NArith ZArith Lia.
From Rpl Require Import Spec Checker.Lists Checker.Demand Checker.Labels Checker.Serving.
From Rpl Require Import Checker.Staircase Checker.Steps.
Import ListNotations.
Local Open Scope N_scope.

Definition point_of (l : label) : point := (total l, spent l).

(** A plain label has no parts, so its total and its cost alone say what it dominates. *)
Definition is_plain (l : label) : bool := match l with Label _ _ [] [] => true | _ => false end.

(** How an outcome can be accounted for. [settled t c] holds for all of those with at least that total and cost. *)
Record account := Account { settled : N -> N -> bool; matched : label -> bool }.

Definition accounts_for (a : account) (l : label) : bool := settled a (total l) (spent l) ||| matched a l.

Definition is_over_budget (scale : positive) (f : facts) (t c : N) : bool :=
  match budget f with Some (multiplier, most) => (most <? lagrangian scale multiplier t c)%Z | None => false end.

(** A label can dominate another only if its k largest parts are together no larger than the other's, for each k.
    That rules out most pairs at little cost. Nothing is proved of it, since it only spares tests of dominance. *)
Fixpoint running_totals (so_far : N) (parts : list part) : list N :=
  match parts with [] => [] | p :: rest => let so_far := so_far + amount p in so_far :: running_totals so_far rest end.

Fixpoint never_ahead (a b : list N) : bool :=
  match a, b with x :: a, y :: b => (x <=? y) &&& never_ahead a b | _, _ => true end.

Definition with_profile (l : label) : list N * label := (total l :: spent l :: running_totals 0 (unsplittable l), l).

Definition any_dominates (others : list (list N * label)) (l : label) : bool :=
  let profile := fst (with_profile l) in any (fun '(theirs, m) => never_ahead theirs profile &&& dominates m l) others.

Lemma any_dominates_exists others l :
  any_dominates (map with_profile others) l = true -> exists m, In m others /\ dominates m l = true.
Proof. intros (? & (m & <- & ?)%in_map_iff & [_ ?]%both)%any_exists. now exists m. Qed.

(** A front is listed by rising total. The others are tried from the far end, so that the most alike comes first. *)
Definition account_of (rule : policy) (scale : positive) (target : N) (f : facts) (front : list label) : account :=
  let stairs := index_of (union (map point_of (filter is_plain front)) ((0, target) :: ceilings f)) in
  let others := map with_profile (rev' (filter (fun l => negb (is_plain l)) front)) in
  Account
    (fun t c => (look_up stairs t target <=? c) ||| is_over_budget scale f t c)
    (fun l => let l := tightened rule l in unservable (above f) l ||| any_dominates others l).

(** If the account takes in an outcome that relaxes the placement, then [goal] holds. *)
Definition conclusive (a : account) (r : routing) (c : N) (goal : Prop) : Prop :=
  (forall t spent, t <= volume r -> spent <= c -> settled a t spent = true -> goal)
  /\ (forall l, relaxes l r c -> matched a l = true -> goal).

Lemma account_conclusive rule scale target f front r c :
  true_of rule scale f r c -> c < target -> conclusive (account_of rule scale target f front) r c (covers front r c).
Proof.
  intros (admitted & _ & excluded & afforded) cheap. split; cbn [account_of settled matched].
  - intros t k ? ? [beaten%N.leb_le|dear]%either.
    + revert beaten. apply look_up_good; [apply union_forall | lia].
      * apply Forall_map, Forall_forall. intros [t' c' [|] [|]] [member ?]%filter_In; try easy. cbn. intros.
        eexists. split; [exact member|]. repeat split; cbn; [lia.. | apply fits_nothing].
      * constructor; [cbn; lia|]. eapply Forall_impl; [|exact excluded]. unfold excludes. lia.
    + unfold is_over_budget in dear. destruct (budget f) as [[multiplier most]|]; [|easy].
      apply Z.ltb_lt in dear. cbn [affords] in afforded. unfold lagrangian in *. nia.
  - unfold rev'. rewrite <- rev_alt. intros l relaxed%(tightened_relaxes _ _ _ _ _ admitted).
    intros [hopeless|(m & [? _]%in_rev%filter_In & ?)%any_dominates_exists]%either.
    + now apply (unservable_sound _ _ _ _ _ admitted relaxed) in hopeless.
    + exists m. eauto using dominates_relaxes.
Qed.

(** ** The outcomes of each kind of step *)

Section Outcomes.
  Context (a : account).

  (** Most sums are settled, so their parts are never put together. *)
  Definition check_join (first second : list label) : bool :=
    let check x y := settled a (total x + total y) (spent x + spent y) ||| matched a (join x y) in
    forallb (fun x => forallb (check x) second) first.

  Definition check_offer (toll : N) (l : label) (o : offer) : bool :=
    let cost_of t := spent l + price o + toll * t in
    let accept t u s := accounts_for a (Label t (cost_of t) u s) in
    if total l <=? capacity o then accept 0 [] []
    else if takes_all o then true
    else if capacity o =? 0 then accept (total l) (unsplittable l) (splittable l)
    else every_outcome (fun t => settled a t (cost_of t)) accept (capacity o) l.

  Definition check_place (s : site) (front : list label) : bool :=
    forallb (fun l => forallb (check_offer (toll s) l) (offers s)) front.

  Context (r : routing) (c : N) (goal : Prop) (decisive : conclusive a r c goal).

  Lemma accounts_for_sound l : relaxes l r c -> accounts_for a l = true -> goal.
  Proof. destruct decisive. intros relaxed [|]%either; [destruct relaxed as (? & ? & _)|]; eauto. Qed.

  Lemma check_join_sound first second ra ca rb cb :
    covers first ra ca -> covers second rb cb -> same r (ra ++ rb) -> c = ca + cb ->
    check_join first second = true -> goal.
  Proof.
    intros (x & in_first & ?) (y & in_second & ?) ? sum checked. apply (accounts_for_sound (join x y)).
    - rewrite sum. eapply join_relaxes; eassumption.
    - apply (forallb_in _ _ _ checked) in in_first. exact (forallb_in _ _ _ in_first in_second).
  Qed.

  Lemma serving_nothing u s arrives : serves 0 arrives r -> fits u s arrives -> fits u s r.
  Proof.
    intros (load & k & ->%N.le_0_r & _ & alike) fit. assert (equal : same arrives r).
    { intros test. rewrite alike. cbn. now destruct (test k). }
    destruct fit as (seats & ? & ? & ?). exists seats. repeat split; [easy|..]; intros; rewrite <- equal; auto.
  Qed.

  Lemma check_place_sound s front arrives before :
    covers front arrives before -> places s arrives before r c -> check_place s front = true -> goal.
  Proof.
    intros (l & listed & relaxed) (o & offered & served & closest & _ & paid) checked.
    apply (forallb_in _ _ _ checked) in listed. apply (forallb_in _ _ _ listed) in offered. clear checked listed.
    pose proof relaxed as (? & ? & fit). pose proof (serves_volume _ _ _ served).
    assert (accepted : forall t u v, t <= volume r -> fits u v r ->
      accounts_for a (Label t (spent l + price o + toll s * t) u v) = true -> goal).
    { intros t u v ? ?. apply accounts_for_sound. repeat split; cbn; [easy | nia | easy]. }
    unfold check_offer in offered. destruct (N.leb_spec (total l) (capacity o)).
    { apply accepted in offered; [easy | lia | apply fits_nothing]. }
    destruct (takes_all o); [specialize (closest eq_refl); lia|].
    destruct (N.eqb_spec (capacity o) 0) as [none|_].
    { rewrite none in served. apply accepted in offered; [easy | lia | eauto using serving_nothing]. }
    destruct (every_outcome_reaches _ _ _ _ _ _ _ offered served relaxed)
      as (t & ? & [closed|(u & v & ? & ?)]); [|eauto].
    apply (proj1 decisive) in closed; [easy | easy | nia].
  Qed.
End Outcomes.
