(** * Trying every maximal subset of the unsplittable parts that a replica can take, by branch and bound *)

From Coq Require Import List NArith Lia Permutation.
From Rpl Require Import Checker.Lists Checker.Demand.
Import ListNotations.
Local Open Scope N_scope.

Definition part_eqb (p q : part) : bool := (amount p =? amount q) &&& (level p =? level q).

Lemma part_eqb_eq p q : part_eqb p q = true <-> p = q.
Proof. unfold part_eqb. rewrite both, !N.eqb_eq. destruct p, q. cbn. intuition congruence. Qed.

Lemma part_eq_dec (p q : part) : {p = q} + {p <> q}.
Proof. decide equality; apply N.eq_dec. Qed.

Section Search.
  (** [reserved] is the volume of the splittable parts. [settled v] ends a branch that keeps a volume of [v] or more.
      [accept] is given the parts that are kept, and the capacity that is left. *)
  Context (reserved : N) (settled : N -> bool) (accept : list part -> N -> bool).

  (** [open] is the volume of [undecided], and [held] is that of [kept]. Of equal parts it does not matter which are
      taken, so once one is kept, those after it are too. *)
  Fixpoint every_subset (undecided : list part) (open spare : N) (kept : list part) (held : N) : bool :=
    match kept with last :: _ => amount last + open + reserved <=? spare | [] => false end |||
    match undecided with
    | [] => accept (rev' kept) spare
    | p :: rest =>
        (settled (held + amount p) ||| every_subset rest (open - amount p) spare (p :: kept) (held + amount p)) &&&
        ((spare <? amount p) ||| match kept with last :: _ => part_eqb last p | [] => false end
         ||| every_subset rest (open - amount p) (spare - amount p) kept held)
    end.

  (** Take any maximal way to divide the undecided parts into those [taken] and those kept [later]. The search gets
      to it, or settles a branch on the way. *)
  Lemma every_subset_reaches : forall undecided spare kept taken later,
    every_subset undecided (volume undecided) spare kept (volume kept) = true ->
    Permutation undecided (taken ++ later) -> volume taken <= spare ->
    match kept with last :: _ => ~ In last taken | [] => True end ->
    Forall (fun p => spare < amount p + volume taken + reserved) (kept ++ later) ->
    (exists v, v <= volume (kept ++ later) /\ settled v = true)
    \/ exists all, Permutation (kept ++ later) all /\ accept all (spare - volume taken) = true.
  Proof.
    induction undecided as [|p rest IH]; intros spare kept taken later checked permuted small distinct full.
    all: pose proof (weight_permutation (fun _ => true) _ _ permuted) as split; rewrite weight_app in split.
    all: cbn [every_subset] in checked; apply either in checked as [not_maximal|checked];
      [destruct kept; [easy|]; apply N.leb_le in not_maximal; apply Forall_inv in full; lia|].
    - apply Permutation_nil, app_eq_nil in permuted as [-> ->]. right. exists (rev' kept).
      cbn [weight]. rewrite N.sub_0_r, app_nil_r. split; [|easy]. unfold rev'. rewrite <- rev_alt.
      apply Permutation_rev.
    - apply both in checked as [keeping taking]. cbn [weight] in keeping, taking.
      replace (amount p + volume rest - amount p) with (volume rest) in * by lia.
      destruct (in_dec part_eq_dec p taken) as [member|absent].
      + destruct (in_split _ _ member) as (a & b & ->).
        assert (less : volume (a ++ p :: b) = amount p + volume (a ++ b)) by (rewrite !weight_app; cbn; lia).
        rewrite less in *. rewrite N.sub_add_distr.
        apply either in taking as [[?%N.ltb_lt|equal]%either|taking]; [lia|..].
        { destruct kept; [easy|]. apply part_eqb_eq in equal. now subst. }
        apply IH; [easy| |lia|..].
        * rewrite <- app_assoc in *. now apply Permutation_cons_app_inv in permuted.
        * destruct kept; [easy|]. rewrite in_app_iff in *. cbn in distinct. tauto.
        * eapply Forall_impl; [|exact full]. cbn. lia.
      + assert (member : In p (taken ++ later)) by (rewrite <- permuted; now left).
        apply in_app_or in member as [|(a & b & ->)%in_split]; [easy|].
        assert (moved : Permutation (kept ++ a ++ p :: b) ((p :: kept) ++ a ++ b))
          by now rewrite <- !Permutation_middle.
        rewrite (weight_permutation _ _ _ moved). setoid_rewrite moved. rewrite moved in full.
        rewrite (N.add_comm (volume kept)) in keeping. apply either in keeping as [?|keeping].
        { left. eexists. split; [|eassumption]. rewrite weight_app. cbn. lia. }
        apply IH; try easy. rewrite app_assoc in *. now apply Permutation_cons_app_inv in permuted.
  Qed.
End Search.
