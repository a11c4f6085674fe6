(** * Priced steps

    A multiplier is a price on each pending request. The Lagrangian cost at a step is what has been spent, plus the
    multiplier times what is pending. Any multipliers give a lower bound on it; good ones give a tight bound. *)

From Coq Require Import List NArith ZArith Lia.
From Rpl Require Import Spec Checker.Lists Checker.Demand Checker.Labels Checker.Serving Checker.Steps.
Local Open Scope Z_scope.

Section Floors.
  Context (scale : positive).

  (** What a summary says of the Lagrangian cost at a given multiplier. *)
  Definition floor_at (multiplier : N) (s : summary) : Z :=
    match s with
    | Listed front => least (fun l => lagrangian scale multiplier (total l) (spent l)) front
    | Priced own floor => if (own <=? multiplier)%N then floor else 0
    end.

  Lemma floor_at_sound multiplier s r c :
    summarises scale s r c -> floor_at multiplier s <= lagrangian scale multiplier (volume r) c.
  Proof.
    destruct s as [front|own floor]; cbn [summarises floor_at].
    - intros (l & member & ? & ? & _). rewrite least_le by exact member. unfold lagrangian. nia.
    - unfold lagrangian. destruct (N.leb_spec own multiplier); nia.
  Qed.

  Lemma lagrangian_join multiplier r ra rb ca cb : same r (ra ++ rb) ->
    lagrangian scale multiplier (volume r) (ca + cb)
    = lagrangian scale multiplier (volume ra) ca + lagrangian scale multiplier (volume rb) cb.
  Proof. intros ->. rewrite weight_app. unfold lagrangian. lia. Qed.

  Definition multiplier_of (s : summary) : N := match s with Priced multiplier _ => multiplier | Listed _ => 0%N end.

  (** The least that a place step adds to the Lagrangian cost, from the multiplier [inner] before it to [outer] after
      it. A replica removes at most its capacity, and no more leaves than the nodes above can take. *)
  Definition increase (s : site) (up : upstream) (inner outer : N) : Z :=
    least (fun o => Z.of_N (N.pos scale * price o) - Z.of_N (inner * N.min (capacity o) (demand s))) (offers s)
    - Z.of_N ((inner - (outer + N.pos scale * toll s)) * N.min (throughput up) (demand s)).

  Lemma increase_sound rule s up inner outer arrives before leaves after :
    places s arrives before leaves after -> admits rule up leaves ->
    lagrangian scale inner (volume arrives) before + increase s up inner outer
    <= lagrangian scale outer (volume leaves) after.
  Proof.
    intros (o & member & ?%serves_volume & _ & ? & ->) [? _]. unfold increase, lagrangian.
    set (opening := fun o : offer => _). apply (least_le opening) in member. unfold opening at 2 in member.
    set (removed := N.min (capacity o) _) in *. set (most := N.min (throughput up) _). set (fall := (inner - _)%N).
    assert (inner * volume arrives <= inner * (volume leaves + removed))%N by (apply N.mul_le_mono_l; lia).
    assert (fall * volume leaves <= fall * most)%N by (apply N.mul_le_mono_l; lia).
    assert (inner * volume leaves <= (fall + outer + N.pos scale * toll s) * volume leaves)%N
      by (apply N.mul_le_mono_r; lia).
    clearbody removed most fall. lia.
  Qed.
End Floors.
