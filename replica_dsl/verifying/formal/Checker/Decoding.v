(** * Reading a proof from packed numbers

    Coq reads a primitive integer far sooner than it reads the numerals that fit in one, so a proof comes packed. The
    checker is sound for every proof, so nothing is proved of this file, and nothing in it is trusted. *)

From Coq Require Import List NArith PrimInt63.
From Rpl Require Import Spec Checker.Demand Checker.Labels Checker.Rounds Checker.Validity Checker.Unfolding.
Import ListNotations.

(** A word holds seven bytes, the lowest first. A byte holds seven bits of a number, the highest first, and its top
    bit says that more follow. Words come in rows, since Coq cannot read a very long list. *)
Definition packed : Type := list (list int).

Definition is_set (word bit : int) : bool := eqb (land (lsr word bit) 1%uint63) 1%uint63.

Definition with_digits (word : int) (high : N) : N :=
  fold_left (fun n bit => if is_set word bit then N.succ_double n else N.double n) [6; 5; 4; 3; 2; 1; 0]%uint63 high.

Definition bytes_of (word : int) : list int := map (lsr word) [0; 8; 16; 24; 32; 40; 48]%uint63.

Fixpoint numbers_from (high : N) (bytes : list int) : list N :=
  match bytes with
  | [] => []
  | byte :: rest =>
      let n := with_digits byte high in
      if is_set byte 7%uint63 then numbers_from n rest else n :: numbers_from 0 rest
  end.

(** ** Readers *)

Definition reader (A : Type) : Type := list N -> A * list N.

Definition unpack {A} (read : reader A) (rows : packed) : A :=
  fst (read (numbers_from 0 (flat_map bytes_of (concat rows)))).

Definition give {A} (x : A) : reader A := fun rest => (x, rest).

Local Notation "x <- first ;; next" := (fun input => let (x, rest) := first input in next rest)
  (at level 61, first at next level, right associativity).

Definition number : reader N := fun input => (hd 0%N input, tl input).

Fixpoint repeated {A} (read : reader A) (count : nat) : reader (list A) :=
  match count with
  | O => give []
  | S count => x <- read ;; rest <- repeated read count ;; give (x :: rest)
  end.

(** A count, and then that many. *)
Definition many {A} (read : reader A) : reader (list A) := count <- number ;; repeated read (N.to_nat count).

Definition for_each {A B} (read : A -> reader B) : list A -> reader (list B) :=
  fix for_each l := match l with [] => give [] | x :: more => y <- read x ;; ys <- for_each more ;; give (y :: ys) end.

Definition read_part : reader part := amount <- number ;; deadline <- number ;; give (Part amount deadline).

Definition read_label : reader label :=
  total <- number ;; cost <- number ;; u <- many read_part ;; s <- many read_part ;; give (Label total cost u s).

Definition read_entry : reader entry :=
  kind <- number ;;
  match kind with
  | N0 => front <- many read_label ;; give (Front front)
  | _ => multiplier <- number ;; give (Multiplier multiplier)
  end.

Definition read_rounds : reader (list round) := many (many read_entry).

Fixpoint read_hints (t : tree) : reader hints :=
  let (_, subtrees) := t in
  rank <- number ;; counted <- number ;; children <- for_each read_hints subtrees ;; give (Hints rank counted children).

(** Most shares are 0, so each of the others comes with the count of the zeros before it. *)
Definition read_shares : reader (list N) :=
  let read_run := zeros <- number ;; share <- number ;; give (repeat 0%N (N.to_nat zeros) ++ [share]) in
  runs <- many read_run ;; give (concat runs).

Fixpoint read_decisions (t : tree) : reader decisions :=
  let (_, subtrees) := t in
  position <- number ;; shares <- read_shares ;; children <- for_each read_decisions subtrees ;;
  give (Decide (N.to_nat position) shares children).
