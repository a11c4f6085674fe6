(** * Residual demand, and when it fits where a placement's requests go

    Each node has a _level_: the capacity of all the nodes above it. So the root's is 0, and levels grow downwards.
    The _deadline_ of a request is the least level at which it may be served; 0 is no deadline.

    Fix a valid placement and a point in the tree. Its _routing_ says how many of the requests that are pending
    there are served at each level. The checker never sees a routing: it only reasons about every possible one. *)

From Coq Require Import List NArith Lia Permutation Morphisms.
From Rpl Require Import Checker.Lists.
Import ListNotations.
Local Open Scope N_scope.

(** In a residual demand, [level] is a deadline. In a routing, it is where the requests are served. *)
Record part := Part { amount : N; level : N }.

Definition routing := list part.

(** The amount at the levels that pass a test. *)
Fixpoint weight (test : N -> bool) (parts : list part) : N :=
  match parts with
  | [] => 0
  | p :: rest => (if test (level p) then amount p else 0) + weight test rest
  end.

Notation volume := (weight (fun _ => true)).
Notation due d := (weight (N.leb d)).

Definition same (a b : routing) : Prop := forall test, weight test a = weight test b.

Lemma weight_app test a b : weight test (a ++ b) = weight test a + weight test b.
Proof. induction a; cbn; lia. Qed.

Lemma weight_permutation test a b : Permutation a b -> weight test a = weight test b.
Proof. induction 1; cbn; lia. Qed.

Lemma weight_mono (narrow wide : N -> bool) parts :
  (forall k, narrow k = true -> wide k = true) -> weight narrow parts <= weight wide parts.
Proof.
  intros wider. induction parts as [|p rest IH]; cbn; [lia|]. specialize (wider (level p)).
  destruct (narrow (level p)), (wide (level p)); intuition (try discriminate; lia).
Qed.

Lemma weight_le_volume test parts : weight test parts <= volume parts.
Proof. now apply weight_mono. Qed.

Lemma due_antitone d e parts : d <= e -> due e parts <= due d parts.
Proof. intros ?. apply weight_mono. intros k. rewrite !N.leb_le. lia. Qed.

Lemma weight_in test p parts : In p parts -> test (level p) = true -> amount p <= weight test parts.
Proof. intros member passes. induction parts; cbn; destruct member; subst; rewrite ?passes; intuition lia. Qed.

(** ** Fitting

    Each unsplittable part is _seated_ at one level that meets its deadline, and no level gets more than the routing
    gives it. The splittable parts need no assignment: it is enough that by each deadline there is room left for all
    that is due, which is Hall's condition. *)

Definition may_sit (p seat : part) : Prop := amount seat = amount p /\ level p <= level seat.

Definition fits (unsplittable splittable : list part) (r : routing) : Prop :=
  exists seats, Forall2 may_sit unsplittable seats
    /\ (forall test, weight test seats <= weight test r)
    /\ (forall d, 0 < d -> due d splittable + due d seats <= due d r).

Lemma seats_volume parts seats : Forall2 may_sit parts seats -> volume seats = volume parts.
Proof. induction 1 as [|? ? ? ? []]; cbn; lia. Qed.

Lemma seats_due d parts seats : Forall2 may_sit parts seats -> due d parts <= due d seats.
Proof.
  induction 1 as [|p seat ? ? []]; cbn; [lia|].
  destruct (N.leb_spec d (level p)), (N.leb_spec d (level seat)); lia.
Qed.

Lemma fits_splittable s r : (forall d, 0 < d -> due d s <= due d r) -> fits [] s r.
Proof. intros hall. exists []. repeat split; [easy|..]; cbn; intros; [|rewrite N.add_0_r; auto]; lia. Qed.

Lemma fits_nothing r : fits [] [] r.
Proof. apply fits_splittable. cbn. lia. Qed.

Lemma fits_volume u s r : fits u s r -> volume u <= volume r.
Proof. intros (seats & seated & room & _). now rewrite <- (seats_volume _ _ seated). Qed.

Lemma fits_due u s r d : fits u s r -> 0 < d -> due d (u ++ s) <= due d r.
Proof.
  intros (seats & seated & _ & hall) positive. rewrite weight_app.
  specialize (hall d positive). apply (seats_due d) in seated. lia.
Qed.

Lemma fits_one_level u s r p : fits u s r -> In p u -> exists k, amount p <= weight (N.eqb k) r.
Proof.
  intros (seats & seated & room & _) member.
  assert (exists seat, In seat seats /\ may_sit p seat) as (seat & listed & <- & _).
  { clear room. induction seated; destruct member; subst; cbn; firstorder. }
  exists (level seat). rewrite <- room. apply weight_in; [easy | apply N.eqb_refl].
Qed.

Lemma fits_app u1 s1 r1 u2 s2 r2 r :
  fits u1 s1 r1 -> fits u2 s2 r2 -> same r (r1 ++ r2) -> fits (u1 ++ u2) (s1 ++ s2) r.
Proof.
  intros (seats1 & ? & room1 & hall1) (seats2 & ? & room2 & hall2) joined.
  exists (seats1 ++ seats2). split; [now apply Forall2_app|]. split.
  - intros test. rewrite joined, !weight_app. now apply N.add_le_mono.
  - intros d positive. rewrite joined, !weight_app. specialize (hall1 d positive). specialize (hall2 d positive). lia.
Qed.

Lemma fits_permutation u u' s r : Permutation u u' -> fits u s r -> fits u' s r.
Proof.
  intros permuted (seats & seated & room & hall).
  destruct (Permutation_Forall2 permuted seated) as (seats' & alike & ?).
  exists seats'. repeat split; [easy|..]; intros; rewrite <- (weight_permutation _ _ _ alike); auto.
Qed.

(** ** What makes a residual demand easier *)

Lemma fits_less_due u s s' r : (forall d, 0 < d -> due d s' <= due d s) -> fits u s r -> fits u s' r.
Proof.
  intros less (seats & ? & ? & hall). exists seats. repeat split; [easy..|].
  intros d positive. specialize (less d positive). specialize (hall d positive). lia.
Qed.

Lemma fits_made_splittable freed u s r : fits (freed ++ u) s r -> fits u (freed ++ s) r.
Proof.
  intros (all & seated & room & hall). apply Forall2_app_inv_l in seated as (vacated & seats & seated & ? & ->).
  exists seats. repeat split; [easy|..].
  - intros test. rewrite <- room, weight_app. lia.
  - intros d positive. rewrite <- (hall d positive), !weight_app. apply (seats_due d) in seated. lia.
Qed.

(** A smaller and less urgent part can take some of another's seat. *)
Lemma fits_shared_seat p host u s r :
  amount p <= amount host -> level p <= level host ->
  fits (host :: u) s r -> fits (p :: Part (amount host - amount p) (level host) :: u) s r.
Proof.
  intros ? ? (all & seated & room & hall). inversion seated as [|? seat ? seats [] ?]; subst.
  set (shared := Part (amount p) (level seat) :: Part (amount host - amount p) (level seat) :: seats).
  assert (alike : same shared (seat :: seats)) by (intros test; cbn; destruct (test (level seat)); lia).
  exists shared. repeat split; [|intros; rewrite alike; auto..].
  repeat constructor; cbn; easy || lia.
Qed.
