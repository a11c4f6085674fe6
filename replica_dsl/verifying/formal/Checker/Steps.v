(** * The steps of the dynamic program, and what is known at each

    A node becomes a _start_ with its own demand, one _join_ for each child, and a _place_ step at the far end of its
    link. The checker supposes that some placement costs less than a target, and writes on each step what must then be
    true of that placement. Each round adds to it, until it is absurd. *)

From Coq Require Import List NArith ZArith Lia.
From Rpl Require Import Spec Checker.Lists Checker.Demand Checker.Labels Checker.Serving Checker.Staircase.
Import ListNotations.
Local Open Scope N_scope.

(** A node's choice in the checker's terms. A replica under Closest lets nothing pass. *)
Record offer := Offer { capacity : N; price : N; takes_all : bool }.

(** [toll] is the read cost of a request on the node's link, and [demand] is that of the whole subtree. *)
Record site := Site { offers : list offer; toll : N; demand : N }.

(** A lower bound on the placement up to a step: a front, or a floor under its Lagrangian cost. *)
Inductive summary := Listed (front : list label) | Priced (multiplier : N) (floor : Z).

Definition unknown : summary := Priced 0 0.

(** Upper bounds on the same, from completion bounds. The placement has less than the total or less than the cost of
    each of the [ceilings]. If there is a [budget], its Lagrangian cost at that multiplier is within it. *)
Record facts := Facts { above : upstream; known : summary; ceilings : list point; budget : option (N * Z) }.

Inductive step :=
| Start (f : facts) (own : label)
| Join (f : facts) (first second : step)
| Place (f : facts) (s : site) (inside : step).

Definition facts_of (s : step) : facts := match s with Start f _ | Join f _ _ | Place f _ _ => f end.

Definition summary_of (s : step) : summary := known (facts_of s).

(** A node makes one of its choices: what arrives at a cost of [before] leaves at a cost of [after]. *)
Definition places (s : site) (arrives : routing) (before : N) (leaves : routing) (after : N) : Prop :=
  exists o, In o (offers s) /\ serves (capacity o) arrives leaves /\ (takes_all o = true -> volume leaves = 0)
    /\ volume arrives <= demand s /\ after = before + price o + toll s * volume leaves.

Definition excludes (r : routing) (c : N) (ceiling : point) : Prop := fst ceiling <= volume r -> c < snd ceiling.

Section Meaning.
  (** Multipliers count in [1 / scale] cost units. *)
  Context (rule : policy) (scale : positive).

  Definition lagrangian (multiplier t c : N) : Z := Z.of_N (N.pos scale * c + multiplier * t).

  Definition summarises (s : summary) (r : routing) (c : N) : Prop :=
    match s with
    | Listed front => covers front r c
    | Priced multiplier floor => (floor <= lagrangian multiplier (volume r) c)%Z
    end.

  Definition affords (b : option (N * Z)) (r : routing) (c : N) : Prop :=
    match b with Some (multiplier, most) => (lagrangian multiplier (volume r) c <= most)%Z | None => True end.

  Definition true_of (f : facts) (r : routing) (c : N) : Prop :=
    admits rule (above f) r /\ summarises (known f) r c /\ Forall (excludes r c) (ceilings f) /\ affords (budget f) r c.

  (** Some way through the steps ends with the routing [r] at the cost [c], and all the facts are true along it. *)
  Fixpoint follows (s : step) (r : routing) (c : N) : Prop :=
    true_of (facts_of s) r c /\
    match s with
    | Start _ own => relaxes own r c /\ c = 0
    | Join _ a b => exists ra ca rb cb, follows a ra ca /\ follows b rb cb /\ same r (ra ++ rb) /\ c = ca + cb
    | Place _ site inside => exists arrives before, follows inside arrives before /\ places site arrives before r c
    end.

  Lemma follows_facts s r c : follows s r c -> true_of (facts_of s) r c.
  Proof. now destruct s; intros []. Qed.

  Lemma follows_summary s r c : follows s r c -> summarises (summary_of s) r c.
  Proof. now intros (_ & ? & _)%follows_facts. Qed.

  Lemma unknown_summarises r c : summarises unknown r c.
  Proof. apply N2Z.is_nonneg. Qed.

  (** No way through the steps costs more than this. *)
  Fixpoint dearest (s : step) : N :=
    match s with
    | Start _ _ => 0
    | Join _ a b => dearest a + dearest b
    | Place _ site inside => dearest inside + greatest price (offers site) + toll site * demand site
    end.

  Lemma dearest_bounds s : forall r c, follows s r c -> c <= dearest s.
  Proof.
    induction s as [|? a IHa b IHb|? site inside IH]; cbn; intros r c [_ run].
    - lia.
    - destruct run as (? & ? & ? & ? & ?%IHa & ?%IHb & ?). lia.
    - destruct run as (? & ? & ?%IH & o & ?%(greatest_ge price) & ?%serves_volume & ?). nia.
  Qed.

  Fixpoint has_empty_front (s : step) : bool :=
    match summary_of s with Listed [] => true | _ => false end |||
    match s with
    | Start _ _ => false
    | Join _ a b => has_empty_front a ||| has_empty_front b
    | Place _ _ inside => has_empty_front inside
    end.

  Lemma empty_front_absurd s : forall r c, follows s r c -> has_empty_front s <> true.
  Proof.
    induction s as [|? a IHa b IHb|? site inside IH]; intros r c run; cbn [has_empty_front].
    all: pose proof (follows_summary _ _ _ run) as covered; destruct run
      as [_ run]; rewrite either; intros [empty|below].
    1, 3, 5: destruct (summary_of _) as [[|]|]; [now destruct covered | easy..].
    - easy.
    - destruct run as (? & ? & ? & ? & ?%IHa & ?%IHb & _). apply either in below. tauto.
    - now destruct run as (? & ? & ?%IH & _).
  Qed.
End Meaning.
