(** * The checker, and the theorems that say what it means when it accepts *)

From Coq Require Import Bool List NArith Arith Lia.
From Rpl Require Import Spec SpecFacts Checker.Lists Checker.Steps Checker.Rounds.
From Rpl Require Import Checker.Validity Checker.Routing Checker.Capacities Checker.Unfolding Checker.Following.
Import ListNotations.
Local Open Scope N_scope.

(** Rounds, or a split: the choice at a node passes a test, or it does not. *)
Inductive argument :=
| ByRounds (h : hints) (rounds : list round)
| Split (where_to : path) (test : choice -> bool) (passing failing : argument).

Definition holds_replica (c : choice) : bool := match c with Nothing => false | Replica _ _ => true end.

Definition narrowed (allowed : case) (where_to : path) (test : choice -> bool) : case :=
  fun here c => allowed here c &&& if list_eq_dec Nat.eq_dec here where_to then test c else true.

Lemma belongs_to_one p allowed where_to test : belongs p allowed ->
  belongs p (narrowed allowed where_to test) \/ belongs p (narrowed allowed where_to (fun c => negb (test c))).
Proof.
  intros belonging. unfold narrowed.
  destruct (match chosen_at p where_to with Some c => test c | None => true end) eqn:tested; [left | right].
  all: intros here c found; rewrite (belonging _ _ found); destruct (list_eq_dec _ _ _) as [<-|]; [|easy].
  all: rewrite found in tested; now rewrite tested.
Qed.

Section Checker.
  Context (rule : policy) (network : tree) (s : settings).

  (** With no target, or one that no placement reaches, it supposes only that there is a placement. *)
  Fixpoint check_cases (target : option N) (allowed : case) (a : argument) : bool :=
    match a with
    | ByRounds h rounds =>
        let steps := unfold rule s network allowed h [] beyond_root in
        let never := dearest steps + 1 in
        refutes rule (scale s) match target with Some t => N.min t never | None => never end steps rounds
    | Split where_to test passing failing =>
        check_cases target (narrowed allowed where_to test) passing
        &&& check_cases target (narrowed allowed where_to (fun c => negb (test c))) failing
    end.

  Definition check_argument (target : option N) (a : argument) : bool :=
    match rule with Multiple => grain s =? 1 | _ => true end
    &&& none_quicker s network &&& divides_demands (grain s) network &&& (demand_of network <=? whole_demand s)
    &&& check_cases target (fun _ _ => true) a.

  Definition reaches_target (target : option N) (p : placement) : Prop :=
    match target with Some t => at_most s t (access_cost network) (cost p) | None => False end.

  Lemma check_cases_sound target p : (rule = Multiple -> grain s = 1) -> suits s network -> valid rule network p ->
    forall a allowed, belongs p allowed -> check_cases target allowed a = true -> reaches_target target p.
  Proof.
    intros unsplit suited (same_network & valid & all_served).
    induction a as [h rounds|where_to test passing IHp failing IHf]; intros allowed belonging; cbn [check_cases].
    - unfold reaches_target. rewrite <- same_network in *. intros refuted.
      destruct (unfold_is_followed rule s unsplit p valid suited allowed h [] beyond_root []) as (c & run & paid);
        auto using routed_nowhere, beyond_root_admits.
      apply refutes_sound with (2 := run) in refuted. apply dearest_bounds in run.
      destruct target as [t|]; [|lia]. assert (t <= c) by lia. unfold at_most in *. nia.
    - intros []%both. destruct (belongs_to_one _ _ where_to test belonging); eauto.
  Qed.

  Lemma check_argument_sound target a p :
    check_argument target a = true -> valid rule network p -> reaches_target target p.
  Proof.
    intros [[[[unsplit ?]%both ?]%both ?%N.leb_le]%both checked]%both valid.
    apply check_cases_sound with (5 := checked); try easy. intros is_multiple. rewrite is_multiple in unsplit.
    now apply N.eqb_eq.
  Qed.

  (** [target] is in the proof's cost units, and [bound] in the network's. Costs are whole, so it may be rounded up. *)
  Definition check_bound (target : N) (a : argument) (bound : N) : bool :=
    (N.pos (unit_denominator s) * bound
       <? N.pos (unit_numerator s) * target + N.pos (unit_denominator s) * (access_cost network + 1))
    &&& check_argument (Some target) a.

  Theorem bound_is_sound target a bound : check_bound target a bound = true -> lower_bound rule network bound.
  Proof.
    intros [?%N.ltb_lt checked]%both p reached%(check_argument_sound _ _ _ checked).
    unfold reaches_target, at_most in reached. nia.
  Qed.

  Theorem infeasibility_is_sound a : check_argument None a = true -> infeasible rule network.
  Proof. intros checked p. exact (check_argument_sound _ _ p checked). Qed.
End Checker.

Definition check_placement (rule : policy) (network : tree) (d : decisions) (c : N) : bool :=
  match valid_cost rule (decided network d) with Some found => found =? c | None => false end.

Theorem placement_is_sound rule network d c : check_placement rule network d c = true -> achievable rule network c.
Proof.
  unfold check_placement. destruct (valid_cost _ _) eqn:checked; [|easy]. intros <-%N.eqb_eq.
  apply valid_cost_iff in checked. rewrite decided_network in checked. eexists. exact checked.
Qed.
