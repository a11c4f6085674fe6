(** * Lists: what the standard library lacks *)

From Coq Require Import Bool List NArith ZArith Lia Permutation.
Import ListNotations.

(** The virtual machine works out both arguments of [&&] and [||]. These forms stop at the first that decides. *)
Notation "a &&& b" := (if a then b else false) (at level 40, left associativity).
Notation "a ||| b" := (if a then true else b) (at level 50, left associativity).

Lemma both (a b : bool) : a &&& b = true <-> a = true /\ b = true.
Proof. apply andb_true_iff. Qed.

Lemma either (a b : bool) : a ||| b = true <-> a = true \/ b = true.
Proof. apply orb_true_iff. Qed.

Definition any {A} (test : A -> bool) : list A -> bool :=
  fix any l := match l with [] => false | x :: rest => test x ||| any rest end.

Lemma any_exists {A} (test : A -> bool) l : any test l = true <-> exists x, In x l /\ test x = true.
Proof. apply existsb_exists. Qed.

Lemma forallb_in {A} (test : A -> bool) l x : forallb test l = true -> In x l -> test x = true.
Proof. rewrite forallb_forall. auto. Qed.

Definition forallb2 {A B} (test : A -> B -> bool) : list A -> list B -> bool :=
  fix all l m := match l, m with [], [] => true | x :: l, y :: m => test x y &&& all l m | _, _ => false end.

Lemma forallb2_iff {A B} (test : A -> B -> bool) (P : A -> B -> Prop) :
  (forall x y, test x y = true <-> P x y) -> forall l m, forallb2 test l m = true <-> Forall2 P l m.
Proof.
  intros decides. induction l as [|x l IH]; intros [|y m]; try easy.
  cbn. rewrite both, decides, IH. split; [now constructor | now inversion 1].
Qed.

(** [map], with each element's position counted from [i]. *)
Definition mapi {A B} (f : nat -> A -> B) : nat -> list A -> list B :=
  fix mapi i l := match l with [] => [] | x :: rest => f i x :: mapi (S i) rest end.

(** ** The greatest and the least value of a function on a list; 0 if the list is empty *)

Definition greatest {A} (f : A -> N) (l : list A) : N := fold_right (fun x => N.max (f x)) 0%N l.

Lemma greatest_ge {A} (f : A -> N) l x : In x l -> (f x <= greatest f l)%N.
Proof. unfold greatest. induction l; cbn; intros []; subst; intuition lia. Qed.

Definition least {A} (f : A -> Z) (l : list A) : Z :=
  match l with [] => 0%Z | first :: rest => fold_right (fun x => Z.min (f x)) (f first) rest end.

Lemma least_le {A} (f : A -> Z) l x : In x l -> (least f l <= f x)%Z.
Proof. destruct l as [|first rest]; [easy|]. cbn. induction rest; cbn; intuition (subst; lia). Qed.

(** ** Sorting by insertion, which takes linear time on a list that is sorted already *)

Section Sorting.
  Context {A : Type} (before : A -> A -> bool).

  Fixpoint insert (x : A) (l : list A) : list A :=
    match l with
    | [] => [x]
    | y :: rest => if before x y then x :: l else y :: insert x rest
    end.

  Definition sort (l : list A) : list A := fold_right insert [] l.

  Lemma insert_permutes x l : Permutation (insert x l) (x :: l).
  Proof. induction l as [|y rest IH]; cbn; [easy|]. destruct (before x y); [easy|]. rewrite IH. apply perm_swap. Qed.

  Lemma sort_permutes l : Permutation (sort l) l.
  Proof. induction l; cbn; [easy|]. rewrite insert_permutes. now constructor. Qed.

  (** Merges two sorted lists. *)
  Fixpoint merge (l : list A) : list A -> list A :=
    match l with
    | [] => fun m => m
    | x :: xs => fix with_l m :=
        match m with
        | [] => l
        | y :: ys => if before x y then x :: merge xs m else y :: with_l ys
        end
    end.

  Lemma merge_permutes l m : Permutation (merge l m) (l ++ m).
  Proof.
    revert m. induction l as [|x xs IHl]; [easy|]. induction m as [|y ys IHm]; [now rewrite app_nil_r|].
    cbn [merge]. destruct (before x y).
    - cbn. now rewrite IHl.
    - rewrite <- Permutation_middle. now constructor.
  Qed.
End Sorting.
