(** * Labels: what they mean, how they join, when one dominates another, and when none can be served *)

From Coq Require Import Bool List NArith Lia Permutation.
From Rpl Require Import Spec Checker.Lists Checker.Demand.
Import ListNotations.
Local Open Scope N_scope.

(** A residual demand and its cost. What [total] counts beyond the parts is splittable and has no deadline. *)
Record label := Label { total : N; spent : N; unsplittable : list part; splittable : list part }.

(** The invariant of the whole proof. At some point in the tree a placement has spent [c], and its pending requests
    have the routing [r]. The label is at least as good: it costs no more, and its demand fits where theirs goes. *)
Definition relaxes (l : label) (r : routing) (c : N) : Prop :=
  total l <= volume r /\ spent l <= c /\ fits (unsplittable l) (splittable l) r.

Definition covers (front : list label) (r : routing) (c : N) : Prop := exists l, In l front /\ relaxes l r c.

(** ** Joining *)

(** Unsplittable parts are kept from the largest down, which is the order in which they look for seats. *)
Definition larger (p q : part) : bool :=
  match amount p ?= amount q with Gt => true | Eq => level q <=? level p | Lt => false end.

Definition join (a b : label) : label :=
  Label (total a + total b) (spent a + spent b)
    (merge larger (unsplittable a) (unsplittable b)) (splittable a ++ splittable b).

Lemma join_relaxes a b ra rb ca cb r :
  relaxes a ra ca -> relaxes b rb cb -> same r (ra ++ rb) -> relaxes (join a b) r (ca + cb).
Proof.
  intros (? & ? & ?) (? & ? & ?) joined. repeat split; cbn; [rewrite joined, weight_app; lia | lia |].
  eapply fits_permutation; [symmetry; apply merge_permutes|]. eapply fits_app; eassumption.
Qed.

(** ** Dominance *)

(** The part takes the first seat that is large enough and at least as urgent. The result is what stays free. *)
Fixpoint take_seat (p : part) (free : list part) : option (list part) :=
  match free with
  | [] => None
  | host :: rest =>
      if (amount p <=? amount host) &&& (level p <=? level host)
      then Some (Part (amount host - amount p) (level host) :: rest)
      else option_map (cons host) (take_seat p rest)
  end.

Fixpoint take_seats (parts free : list part) : option (list part) :=
  match parts with
  | [] => Some free
  | p :: rest => match take_seat p free with Some free' => take_seats rest free' | None => None end
  end.

Lemma take_seat_fits p s r : forall free free' others,
  take_seat p free = Some free' -> fits (free ++ others) s r -> fits (free' ++ p :: others) s r.
Proof.
  induction free as [|host rest IH]; cbn [take_seat]; intros free' others taken fit; [easy|].
  destruct ((amount p <=? amount host) &&& (level p <=? level host)) eqn:suits.
  - apply both in suits as [?%N.leb_le ?%N.leb_le]. injection taken as <-.
    eapply fits_permutation; [apply Permutation_middle|]. now apply fits_shared_seat.
  - destruct (take_seat p rest) as [rest'|]; [|easy]. injection taken as <-.
    apply (fits_permutation (rest' ++ p :: host :: others)); [cbn; now rewrite <- !Permutation_middle, perm_swap|].
    apply IH; [easy|]. eapply fits_permutation; [apply Permutation_middle | exact fit].
Qed.

Lemma take_seats_fits s r : forall parts free free' others,
  take_seats parts free = Some free' -> fits (free ++ others) s r -> fits (free' ++ parts ++ others) s r.
Proof.
  induction parts as [|p rest IH]; cbn [take_seats]; intros free free' others taken fit; [now injection taken as <-|].
  destruct (take_seat p free) as [between|] eqn:first; [|easy].
  apply (fits_permutation (free' ++ rest ++ p :: others)); [cbn; now rewrite <- (Permutation_middle rest)|].
  eauto using take_seat_fits.
Qed.

(** By no deadline is more due. It is enough to look at the deadlines of the parts themselves. *)
Definition no_more_due (parts others : list part) : bool :=
  forallb (fun p => (level p =? 0) ||| (due (level p) parts <=? due (level p) others)) parts.

Lemma next_deadline d parts :
  due d parts = 0 \/ exists p, In p parts /\ d <= level p /\ due d parts <= due (level p) parts.
Proof.
  induction parts as [|q rest IH]; [now left|]. cbn [weight]. destruct (N.leb_spec d (level q)).
  - right. destruct IH as [?|(p & ? & ? & ?)].
    + exists q. rewrite N.leb_refl. cbn. intuition lia.
    + destruct (N.leb_spec (level p) (level q)) as [order%N.leb_le|?].
      * exists p. rewrite order. cbn. intuition lia.
      * exists q. rewrite N.leb_refl. pose proof (due_antitone (level q) (level p) rest). cbn. intuition lia.
  - destruct IH as [?|(p & ? & ? & ?)]; [left; lia | right]. exists p. cbn. intuition lia.
Qed.

Lemma no_more_due_sound parts others d : no_more_due parts others = true -> 0 < d -> due d parts <= due d others.
Proof.
  intros checked positive. destruct (next_deadline d parts) as [?|(p & member & later & ?)]; [lia|].
  apply (due_antitone _ _ others) in later as ?.
  apply (forallb_in _ _ _ checked), either in member as [?%N.eqb_eq|?%N.leb_le]; lia.
Qed.

Definition dominates (a b : label) : bool :=
  (total a <=? total b) &&& (spent a <=? spent b) &&&
  match take_seats (unsplittable a) (unsplittable b) with
  | Some free => no_more_due (splittable a) (free ++ splittable b)
  | None => false
  end.

Lemma dominates_relaxes a b r c : dominates a b = true -> relaxes b r c -> relaxes a r c.
Proof.
  intros [[?%N.leb_le ?%N.leb_le]%both easier]%both (? & ? & fit). repeat split; [lia..|].
  destruct (take_seats _ _) as [free|] eqn:seated; [|easy].
  eapply fits_less_due; [intros d; apply no_more_due_sound, easier|]. apply fits_made_splittable.
  rewrite <- (app_nil_r (unsplittable a)). eapply take_seats_fits; [exact seated|]. now rewrite app_nil_r.
Qed.

(** ** Upstream capacity *)

(** From some point upwards, no placement serves more than [throughput] in all or [largest] at one node.
    [combined] is the capacity of all the nodes up to the root. *)
Record upstream := Upstream { throughput : N; largest : N; combined : N }.

Definition at_one_level (r : routing) : Prop := exists k, weight (fun j => negb (k =? j)) r = 0.

Definition admits (rule : policy) (up : upstream) (r : routing) : Prop :=
  volume r <= throughput up
  /\ (forall k, weight (N.eqb k) r <= largest up)
  /\ (forall d, due d r <= combined up - d)
  /\ (rule = Closest -> at_one_level r).

Lemma admits_less rule up r r' :
  (forall test, weight test r' <= weight test r) -> admits rule up r -> admits rule up r'.
Proof.
  intros less (? & ? & ? & single). repeat split; [intros; rewrite less; auto..|].
  intros [k ?]%single. exists k. apply N.le_0_r. rewrite less. lia.
Qed.

Lemma only_level k r test :
  weight (fun j => negb (k =? j)) r = 0 -> weight test r = if test k then volume r else 0.
Proof.
  induction r as [|p rest IH]; cbn; [now destruct (test k)|].
  destruct (N.eqb_spec k (level p)) as [<-|]; cbn [negb]; intros none; rewrite IH by lia.
  - now destruct (test k).
  - destruct (test k), (test (level p)); lia.
Qed.

(** A part fits on no node, or more is due by some deadline than the capacity within its reach. *)
Definition unservable (up : upstream) (l : label) : bool :=
  let parts := unsplittable l ++ splittable l in
  any (fun p => largest up <? amount p) (unsplittable l)
  ||| any (fun p => (0 <? level p) &&& (combined up - level p <? due (level p) parts)) parts.

Lemma unservable_sound rule up l r c : admits rule up r -> relaxes l r c -> unservable up l <> true.
Proof.
  intros (_ & each & reach & _) (_ & _ & fit) [(p & member & ?%N.ltb_lt)%any_exists|(p & _ & late)%any_exists]%either.
  - destruct (fits_one_level _ _ _ _ fit member) as [k ?]. specialize (each k). lia.
  - apply both in late as [positive%N.ltb_lt ?%N.ltb_lt].
    apply (fits_due _ _ _ _ fit) in positive. specialize (reach (level p)). lia.
Qed.

(** Under Closest one replica takes all that is pending, so all of it has the tightest deadline. *)
Definition tightened (rule : policy) (l : label) : label :=
  match rule with
  | Closest =>
      let parts := unsplittable l ++ splittable l in
      let d := greatest level parts in
      if (0 <? d) &&& (0 <? due d parts) then Label (total l) (spent l) [] [Part (total l) d] else l
  | _ => l
  end.

Lemma tightened_relaxes rule up l r c : admits rule up r -> relaxes l r c -> relaxes (tightened rule l) r c.
Proof.
  intros (_ & _ & _ & single) relaxed. destruct rule; [|easy..]. cbn. set (d := greatest _ _).
  destruct ((0 <? d) &&& (0 <? due d (unsplittable l ++ splittable l))) eqn:urgent; [|easy].
  apply both in urgent as [positive%N.ltb_lt ?%N.ltb_lt].
  destruct relaxed as (? & ? & fit), (single eq_refl) as [k only].
  repeat split; [easy..|]. apply fits_splittable. intros e _. cbn.
  apply (fits_due _ _ _ _ fit) in positive. rewrite (only_level k r (N.leb d) only) in positive.
  rewrite (only_level k r (N.leb e) only). destruct (N.leb_spec d k), (N.leb_spec e d), (N.leb_spec e k); lia.
Qed.
