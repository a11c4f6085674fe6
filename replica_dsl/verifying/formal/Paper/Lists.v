(** * Facts about lists of numbers that the standard library lacks *)

From Coq Require Import List NArith Lia Permutation.
From Rpl Require Import Spec SpecFacts.
Import ListNotations.
Local Open Scope N_scope.

Lemma sum_permutation xs ys : Permutation xs ys -> sum xs = sum ys.
Proof. induction 1; rewrite ?sum_cons; lia. Qed.

Lemma sum_concat groups : sum (concat groups) = sum (map sum groups).
Proof. induction groups as [|group groups IH]; [reflexivity|]. cbn [concat map]. now rewrite sum_app, sum_cons, IH. Qed.

(** If a list is split in two parts, its head is in one of them. *)
Lemma head_in_either (a : N) rest one other :
  Permutation (one ++ other) (a :: rest) ->
  (exists one', Permutation one (a :: one') /\ Permutation (one' ++ other) rest)
  \/ (exists other', Permutation other (a :: other') /\ Permutation (one ++ other') rest).
Proof.
  intros split. assert (inside : In a (one ++ other)) by (rewrite split; now left).
  apply in_app_or in inside as [inside|inside]; [left|right];
    apply in_split in inside as (before & after & ->); exists (before ++ after);
    (split; [now rewrite Permutation_middle|]); apply (Permutation_cons_inv (a := a)); rewrite <- split.
  - now rewrite <- (Permutation_middle before).
  - now rewrite <- (Permutation_middle before), <- Permutation_middle.
Qed.

Definition nonzero : list N -> list N := filter (N.ltb 0).

Lemma sum_nonzero xs : sum (nonzero xs) = sum xs.
Proof. induction xs as [|[|x] xs IH]; [reflexivity | exact IH |]. apply (f_equal (N.add (N.pos x)) IH). Qed.

Lemma nonzero_of_positive xs : Forall (N.lt 0) xs -> nonzero xs = xs.
Proof. induction 1 as [|[|x] xs positive _ IH]; [reflexivity | lia |]. apply (f_equal (cons _) IH). Qed.

Lemma nonzero_of_sum_zero xs : sum xs = 0 -> nonzero xs = [].
Proof. induction xs as [|[|x] xs IH]; [reflexivity | exact IH |]. rewrite sum_cons. lia. Qed.

Lemma sum_at_most most xs : Forall (fun x => x <= most) xs -> sum xs <= N.of_nat (length xs) * most.
Proof. induction 1; [reflexivity|]. rewrite sum_cons. cbn [length]. lia. Qed.

Lemma all_at_the_most most xs :
  Forall (fun x => x <= most) xs -> sum xs = N.of_nat (length xs) * most -> Forall (fun x => x = most) xs.
Proof.
  induction 1 as [|x xs first rest IH]; [constructor|]. rewrite sum_cons. cbn [length].
  apply sum_at_most in rest. constructor; [|apply IH]; lia.
Qed.
