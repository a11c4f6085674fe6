(** * Dropping the offers of a node that another one outdoes *)

From Coq Require Import Bool List NArith Lia.
From Rpl Require Import Checker.Lists Checker.Steps.
Import ListNotations.
Local Open Scope N_scope.

Definition outdoes (a b : offer) : bool :=
  (capacity b <=? capacity a) &&& (price a <=? price b) &&& eqb (takes_all a) (takes_all b).

Lemma outdoes_iff a b :
  outdoes a b = true <-> capacity b <= capacity a /\ price a <= price b /\ takes_all a = takes_all b.
Proof. unfold outdoes. now rewrite !both, !N.leb_le, eqb_true_iff. Qed.

Lemma outdoes_itself a : outdoes a a = true.
Proof. now apply outdoes_iff. Qed.

Lemma outdoes_transitive a b c : outdoes a b = true -> outdoes b c = true -> outdoes a c = true.
Proof. rewrite !outdoes_iff. intros (? & ? & ->) (? & ? & ->). repeat split; lia. Qed.

Fixpoint best_offers (all : list offer) : list offer :=
  match all with
  | [] => []
  | o :: rest =>
      let kept := best_offers rest in
      if any (fun other => outdoes other o) kept then kept else o :: filter (fun other => negb (outdoes o other)) kept
  end.

Lemma best_offers_outdo all o : In o all -> exists best, In best (best_offers all) /\ outdoes best o = true.
Proof.
  induction all as [|first rest IH]; [easy|]. cbn [best_offers].
  destruct (any _ _) eqn:outdone; intros [->|(best & kept & better)%IH].
  - now apply any_exists in outdone.
  - now exists best.
  - exists o. split; [now left | apply outdoes_itself].
  - destruct (outdoes first best) eqn:dropped.
    + exists first. split; [now left | now apply (outdoes_transitive _ best)].
    + exists best. split; [right; apply filter_In; now rewrite dropped | easy].
Qed.
