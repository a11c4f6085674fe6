(** * Rounds: summaries go up the tree, then completion bounds come down, until a contradiction *)

From Coq Require Import List NArith ZArith Lia.
From Rpl Require Import Spec Checker.Lists Checker.Demand Checker.Labels Checker.Steps.
From Rpl Require Import Checker.Fronts Checker.Multipliers Checker.Completion.
Import ListNotations.
Local Open Scope N_scope.

(** A round has one entry for each step, and each step comes after those below it. *)
Inductive entry := Front (front : list label) | Multiplier (multiplier : N).

Definition round := list entry.

Section Rounds.
  Context (rule : policy) (scale : positive) (target : N).

  Definition outcomes_accounted (a : account) (s : step) : bool :=
    match s with
    | Start _ own => accounts_for a own
    | Join _ x y => match summary_of x, summary_of y with Listed p, Listed q => check_join a p q | _, _ => false end
    | Place _ site inside => match summary_of inside with Listed p => check_place a site p | _ => false end
    end.

  Definition floor_of (multiplier : N) (s : step) : Z :=
    match s with
    | Start _ own => lagrangian scale multiplier (total own) 0
    | Join _ x y => floor_at scale multiplier (summary_of x) + floor_at scale multiplier (summary_of y)
    | Place f site inside =>
        let inner := multiplier_of (summary_of inside) in
        floor_at scale inner (summary_of inside) + increase scale site (above f) inner multiplier
    end%Z.

  (** A front that fails its check tells us nothing. *)
  Definition summary_by (e : entry) (s : step) : summary :=
    match e with
    | Front front =>
        if outcomes_accounted (account_of rule scale target (facts_of s) front) s then Listed front else unknown
    | Multiplier multiplier => Priced multiplier (floor_of multiplier s)
    end.

  Lemma outcomes_accounted_sound a s r c goal :
    follows rule scale s r c -> conclusive a r c goal -> outcomes_accounted a s = true -> goal.
  Proof.
    destruct s as [f own|f x y|f site inside]; intros [_ run] decisive; cbn.
    - now apply (accounts_for_sound _ r c).
    - destruct run as (ra & ca & rb & cb & ?%follows_summary & ?%follows_summary & ? & ?).
      destruct (summary_of x), (summary_of y); try easy. now apply (check_join_sound _ r c _ decisive _ _ ra ca rb cb).
    - destruct run as (arrives & before & ?%follows_summary & ?).
      destruct (summary_of inside); [|easy]. now apply (check_place_sound _ r c _ decisive _ _ arrives before).
  Qed.

  Lemma floor_of_sound multiplier s r c :
    follows rule scale s r c -> (floor_of multiplier s <= lagrangian scale multiplier (volume r) c)%Z.
  Proof.
    destruct s as [f own|f x y|f site inside]; intros [[admitted _] run]; cbn [floor_of].
    - destruct run as [[? _] _]. unfold lagrangian. nia.
    - destruct run as (ra & ca & rb & cb & ?%follows_summary & ?%follows_summary & joined & ->).
      rewrite (lagrangian_join _ _ _ _ _ _ _ joined). apply Z.add_le_mono; now apply floor_at_sound.
    - destruct run as (arrives & before & ?%follows_summary & placed).
      rewrite <- (increase_sound _ _ _ _ (multiplier_of (summary_of inside)) _ _ _ _ _ placed admitted).
      now apply Z.add_le_mono_r, floor_at_sound.
  Qed.

  Lemma summary_by_sound e s r c : follows rule scale s r c -> c < target -> summarises scale (summary_by e s) r c.
  Proof.
    intros run cheap. destruct e as [front|multiplier]; cbn [summary_by]; [|now apply floor_of_sound].
    destruct (outcomes_accounted _ _) eqn:checked; [|apply unknown_summarises].
    eapply outcomes_accounted_sound; [exact run | | exact checked]. apply account_conclusive; auto using follows_facts.
  Qed.

  (** ** Going up *)

  (** The top step takes its summary from the next entry. *)
  Definition summarise (s : step) (entries : round) : step * round :=
    let f := facts_of s in
    let f := Facts (above f) (summary_by (hd (Multiplier 0) entries) s) (ceilings f) (budget f) in
    (match s with
     | Start _ own => Start f own
     | Join _ x y => Join f x y
     | Place _ site inside => Place f site inside
     end, tl entries).

  Lemma summarise_follows s entries r c :
    follows rule scale s r c -> c < target -> follows rule scale (fst (summarise s entries)) r c.
  Proof.
    intros run cheap. pose proof (summary_by_sound (hd (Multiplier 0) entries) _ _ _ run cheap).
    destruct s; destruct run as [(? & _ & ? & ?) run]; (split; [easy | exact run]).
  Qed.

  Fixpoint ascend (s : step) (entries : round) : step * round :=
    match s with
    | Start _ _ => summarise s entries
    | Join f x y =>
        let (x, entries) := ascend x entries in
        let (y, entries) := ascend y entries in summarise (Join f x y) entries
    | Place f site inside => let (inside, entries) := ascend inside entries in summarise (Place f site inside) entries
    end.

  Theorem ascend_follows s : forall entries r c,
    follows rule scale s r c -> c < target -> follows rule scale (fst (ascend s entries)) r c.
  Proof.
    induction s as [f own|f x IHx y IHy|f site inside IH]; intros entries r c run cheap; cbn [ascend].
    - now apply summarise_follows.
    - destruct run as (truth & ra & ca & rb & cb & first & second & ? & ?).
      apply (IHx entries) in first; [|lia]. destruct (ascend x entries) as [x' later].
      apply (IHy later) in second; [|lia]. destruct (ascend y later) as [y' rest].
      apply summarise_follows; [|easy]. split; [exact truth|]. now exists ra, ca, rb, cb.
    - destruct run as (truth & arrives & before & below & placed).
      apply (IH entries) in below; [|destruct placed as (? & ?); lia].
      destruct (ascend inside entries) as [inside' rest].
      apply summarise_follows; [|easy]. split; [exact truth|]. now exists arrives, before.
  Qed.

  (** ** Round after round *)

  Let allowance : Z := Z.pos scale * (Z.of_N target - 1).

  Lemma within_allowance t c : c < target -> (lagrangian scale 0 t c <= allowance)%Z.
  Proof. unfold lagrangian, allowance. nia. Qed.

  Definition is_absurd (s : step) : bool := has_empty_front s ||| (allowance <? floor_at scale 0 (summary_of s))%Z.

  Lemma is_absurd_sound s r c : follows rule scale s r c -> c < target -> is_absurd s <> true.
  Proof.
    intros run ?%(within_allowance (volume r)) [empty|?%Z.ltb_lt]%either; [now apply empty_front_absurd in run|].
    apply follows_summary, (floor_at_sound _ 0) in run. lia.
  Qed.

  Fixpoint refutes_by (s : step) (rounds : list round) : bool :=
    match rounds with
    | [] => false
    | entries :: later =>
        let s := fst (ascend s entries) in
        is_absurd s ||| refutes_by (descend scale target (Budget 0 allowance) s) later
    end.

  Definition refutes (s : step) (rounds : list round) : bool := is_absurd s ||| refutes_by s rounds.

  Theorem refutes_sound rounds s r c : refutes s rounds = true -> follows rule scale s r c -> target <= c.
  Proof.
    intros refuted run. apply N.nlt_ge. intros cheap.
    apply either in refuted as [absurd|refuted]; [now apply (is_absurd_sound _ _ _ run)|].
    revert s run refuted. induction rounds as [|entries later IH]; intros s run; [easy|].
    apply (ascend_follows _ entries) in run; [|easy].
    intros [absurd|refuted]%either; [now apply (is_absurd_sound _ _ _ run)|].
    eapply IH; [|exact refuted]. apply descend_follows; [easy.. | now apply within_allowance].
  Qed.
End Rounds.
