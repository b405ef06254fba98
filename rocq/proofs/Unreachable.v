(** Two unreachable states that have an outline once a repair is undone. *)

From Litflow Require Export Unprovable Completeness.
Import Errata.
Local Existing Instance zeros.

(** * They are unreachable *)

(** The paper's Lemma 1: all the promises can come first. *)
Lemma reachable_runs P values M : reachable P values M ->
  (forall t w, message M t = Some w -> writer w < length P) /\
  forall τ, τ < length P -> exists ts, run τ M (promised (owns M τ)) (code P τ) ts /\ no_promises ts /\
    forall r, values τ r = fst (regs ts r).
Proof.
  intros (E & C & Hvalid & Hmemory & Hvalues)%reachable_provable.
  pose proof (valid_stamped _ _ _ _ Hvalid Hmemory) as H. split; [apply H|]. intros τ Hτ.
  destruct (stamped_runs P E _ M τ (owns M τ) (proj1 Hvalid τ Hτ) H Hτ) as (ts & ? & ? & Hmatches); [easy|].
  exists ts. do 2 (split; [assumption|]). intros r. rewrite <- Hvalues by assumption. symmetry. apply Hmatches.
Qed.

Ltac take_apart_runs :=
  cbn [code nth straight fold_right unordered_source equal_tests] in *;
  repeat match goal with H : run _ _ _ _ _ |- _ => invert H | H : execute _ _ _ _ _ |- _ => invert H end;
  unfold no_promises, x, y, a, b in *; cbn in *.

(** Names the timestamp of the write with this location and value. *)
Ltac name_write τ z v t Hmessage :=
  match goal with H : message _ ?u = Some (Write τ z v) |- _ => rename u into t; rename H into Hmessage end.

Lemma unordered_source_unreachable : ~ can reachable unordered_source unordered_source_outcome.
Proof.
  intros (values & M & [Hwriters Hruns]%reachable_runs & Ha & Hb & Hx).
  destruct (Hruns 0) as (ts0 & Hrun0 & Hdone0 & Hvalues), (Hruns 1) as (ts1 & Hrun1 & Hdone1 & _); try (cbn; lia).
  rewrite Hvalues in Ha, Hb. clear Hruns Hvalues. destruct (final_value_spec M x) as (last & Hlast & Hnone).
  rewrite Hx in Hlast. clear Hx. take_apart_runs. subst.
  name_write 0 0 1%Z tx1 Hx1. name_write 1 0 2%Z tx2 Hx2. name_write 1 1 1%Z ty Hy.
  assert (Honly : forall t z v, holds M t z v -> v <> 0%Z ->
    (t = tx1 /\ z = 0 /\ v = 1%Z) \/ (t = tx2 /\ z = 0 /\ v = 2%Z) \/ (t = ty /\ z = 1)).
  { intros u z v [[_ ->] | [σ Hu]] Hv; [easy|].
    destruct (Nat.eq_dec u tx1); [left; repeat split; congruence|].
    destruct (Nat.eq_dec u tx2); [right; left; repeat split; congruence|].
    destruct (Nat.eq_dec u ty); [right; right; split; congruence|].
    pose proof (Hwriters _ _ Hu) as Hσ. cbn in Hσ.
    destruct σ as [|[|]]; [destruct (Hdone0 u) | destruct (Hdone1 u) | lia]; unfold owns; eauto. }
  repeat match goal with H :
    holds _ _ _ _ |- _ => apply Honly in H as [(? & ? & ?) | [(? & ? & ?) | [? ?]]]; try easy end.
  subst. assert (tx1 < tx2).
  { destruct (Nat.lt_total tx1 tx2) as [|[|]]; [assumption | congruence|].
    destruct (Hnone tx1); [assumption | eexists; eauto]. }
  match goal with Hfree : forall t', tx1 < t' <= _ -> _ |- _ => apply (Hfree tx2); [lia | eexists; eauto] end.
Qed.

Lemma equal_tests_unreachable : ~ can reachable equal_tests equal_tests_outcome.
Proof.
  intros (values & M & [Hwriters Hruns]%reachable_runs & Ha & Hb).
  destruct (Hruns 0) as (ts0 & Hrun0 & Hdone0 & Hvalues0), (Hruns 1) as (ts1 & Hrun1 & Hdone1 & Hvalues1);
    try (cbn; lia).
  rewrite Hvalues0 in Ha. rewrite Hvalues1 in Hb. clear Hruns Hvalues0 Hvalues1. take_apart_runs. subst.
  name_write 0 0 1%Z tx Hx. name_write 1 1 1%Z ty Hy.
  assert (Honly : forall t z, holds M t z 1 -> (t = tx /\ z = 0) \/ (t = ty /\ z = 1)).
  { intros u z [[_ [=]] | [σ Hu]].
    destruct (Nat.eq_dec u tx); [left; split; congruence|]. destruct (Nat.eq_dec u ty); [right; split; congruence|].
    pose proof (Hwriters _ _ Hu) as Hσ. cbn in Hσ.
    destruct σ as [|[|]]; [destruct (Hdone0 u) | destruct (Hdone1 u) | lia]; unfold owns; eauto. }
  repeat match goal with H : holds _ _ _ _ |- _ => apply Honly in H end. lia.
Qed.

(** * They have outlines *)

(** The checker's replay gives the part of each outline that the undone repair does not touch. *)
Definition replayed (τ : tid) (steps : list (operation * read)) : list atom * sketch :=
  let thread := straight_thread steps in
  match replay τ (instructions thread) start 0 (moves thread) with Some result => result | None => ([], start) end.

Lemma replayed_sound τ steps :
  outline (rule τ) ini (straight (fst (replayed τ steps))) (assertion (snd (replayed τ steps))) /\
  covers (snd (replayed τ steps)).
Proof.
  unfold replayed. destruct (replay _ _ _ _ _) as [[atoms final]|] eqn:H; [|split; [constructor | apply covers_start]].
  apply replay_sound in H; [tauto | apply shaped_ini | apply covers_start].
Qed.

Lemma replayed_shaped τ steps : shaped τ (assertion (snd (replayed τ steps))) 0.
Proof. eapply derived_shaped, replayed_sound. Qed.

(** The ff events are the thread's own, and no two events in memory have one time. *)
Definition is_tidy (τ : tid) (E : structure) (time : event -> timestamp) : bool :=
  let in_memory := filter (labelled E in_memory) (seq 0 (size E)) in
  forallb (fun l => match l with Ff w => writer w =? τ | _ => true end) (labels E) &&
  forallb (fun d => forallb (fun e => implb (time d =? time e) (d =? e)) in_memory) in_memory.

Lemma is_tidy_spec τ E time : ordered E -> is_tidy τ E time = true -> is_own τ E /\ injective_on_memory time E.
Proof.
  intros HE [Hown Hinjective]%andb_true_iff. rewrite forallb_forall in Hown, Hinjective. split.
  - split; [exact HE|]. intros e w H%nth_error_In%Hown. now apply Nat.eqb_eq.
  - assert (Hlisted : forall e, events E in_memory e -> In e (filter (labelled E in_memory) (seq 0 (size E)))).
    { intros e He. apply filter_In. split; [apply events_bound in He; apply in_seq; lia | now apply labelled_spec]. }
    intros d e Hd%Hlisted%Hinjective He%Hlisted Hsame. rewrite forallb_forall in Hd. apply Hd in He.
    rewrite Hsame, Nat.eqb_refl in He. now apply Nat.eqb_eq.
Qed.

(** Parallel for two sketches, from a time for each event. *)
Lemma two_in_parallel E s0 s1 times0 times1 M :
  let time τ e := nth e (nth τ [times0; times1] []) 0 in
  E 0 = assertion s0 -> E 1 = assertion s1 ->
  all_fit [s0; s1] M time && is_tidy 0 (assertion s0) (time 0) && is_tidy 1 (assertion s1) (time 1) = true ->
  covers s0 -> covers s1 -> ordered (assertion s0) -> ordered (assertion s1) ->
  exists C, interference_free 2 E C /\ is_memory_of 2 E C M.
Proof.
  intros time H0 H1 [[Hfit Htidy0]%andb_true_iff Htidy1]%andb_true_iff ? ? HE0 HE1.
  apply (is_tidy_spec _ _ _ HE0) in Htidy0 as []. apply (is_tidy_spec _ _ _ HE1) in Htidy1 as [].
  assert (Hsame : forall τ, τ < 2 -> E τ = assertion_of [s0; s1] τ) by (intros [|[|]] ?; assumption || lia).
  apply all_fit_stamped in Hfit as [Hconsistent Hfulfilled]; [|intros [|[|]] Hτ; cbn in Hτ; assumption || lia].
  destruct (stamped_parallel 2 E time M) as (C & ? & ? & _); [..|eauto].
  1, 2: intros τ Hτ; rewrite Hsame by assumption; destruct τ as [|[|]]; assumption || lia.
  split; [intros τ Hτ | intros t w [Hτ ?]%Hfulfilled]; rewrite Hsame by assumption; auto.
Qed.

(** The causes that the sketch lists for an event. *)
Lemma flow_listed s d e : covers s -> flow (assertion s) d e ->
  In (d, e) (flat_map (fun arrow => map (fun d => (d, fst arrow)) (snd arrow)) (arrows s)).
Proof.
  intros Hcovers (causes & ? & ?)%(covers_flow _ Hcovers). apply in_flat_map. exists (e, causes).
  split; [assumption | now apply (in_map (fun d => (d, e)))].
Qed.

Module UnorderedSource.
Definition steps0 := [(DoStore x (Int 1), Existing); (DoLoad a y, New [Write 1 y 1]); (DoLoad b x, Existing)].
Definition steps1 := [(DoStore x (Int 2), Existing); (DoDmb, Existing); (DoStore y (Int 1), Existing)].
Definition s0 := snd (replayed 0 steps0).
Definition s1 := snd (replayed 1 steps1).
Definition coloured (s : sketch) : sketch :=
  {| assertion := only_colouring (assertion s); arrows := arrows s; restricted := [] |}.

Lemma coloured_ordered s : ordered (assertion s) -> ordered (assertion (coloured s)).
Proof. intros [? ? ? ? Hends]. split; auto. intros d z f [H _]. exact (Hends d z f H). Qed.

(** The one restriction is from ff(x,1) to rd(y,1), which is after ini alone. *)
Lemma nothing_to_colour : covers (coloured s0).
Proof.
  pose proof (proj2 (replayed_sound 0 steps0)) as Hcovers. pose proof (replayed_shaped 0 steps0) as HE.
  fold s0 in Hcovers, HE.
  split; [apply Hcovers|]. intros d z f [Hrestriction Hflows]. exfalso.
  destruct (restriction_ends _ HE _ _ _ Hrestriction) as [_ Hf%labelled_spec].
  apply Hcovers in Hrestriction as (bar & [[= <- _ _] | []] & _).
  pose proof (flows_forward _ _ _ HE Hflows) as [Hlater _].
  assert (f = 2) as -> by (destruct f as [|[|[|[|[|[|]]]]]]; easy || lia).
  apply clos_trans_tn1 in Hflows.
  inversion Hflows as [? Hlast | p ? Hlast Hbefore%clos_tn1_trans%(flows_forward _ _ _ HE)];
    apply (flow_listed _ _ _ Hcovers) in Hlast; vm_compute in Hlast; repeat destruct Hlast as [[=] | Hlast]; lia.
Qed.

Lemma has_outline : can (provable_by rule only_colouring) unordered_source unordered_source_outcome.
Proof.
  set (E := assertion_of [s0; s1]). set (M := [Write 0 x 1; Write 1 x 2; Write 1 y 1]).
  destruct (two_in_parallel (fun τ => only_colouring (E τ)) (coloured s0) (coloured s1) [0; 1; 3; 3; 3] [0; 2; 2; 3] M)
    as (C & Hparallel & Hmemory); [reflexivity | reflexivity | now vm_compute | exact nothing_to_colour | | | |].
  { pose proof (proj2 (replayed_sound 1 steps1)) as Hcovers. split; [apply Hcovers|].
    now intros d z f [(? & [] & _)%(covers_restriction _ Hcovers) _]. }
  1, 2: apply coloured_ordered, (replayed_shaped _ _).
  exists (fun τ => register (labels (E τ))), M. split; [|now vm_compute].
  exists E, C. split; [split; [|exact Hparallel] | split; [exact Hmemory | reflexivity]].
  intros [|[|]] Hτ; [apply (replayed_sound 0 steps0) | apply (replayed_sound 1 steps1) | cbn in Hτ; lia].
Qed.
End UnorderedSource.

Module EqualTests.
Definition test := (DoAsm (Binary Less (Name a) (Int 2)), Existing).
Definition steps0 := [test; (DoLoad a y, Any (Write 1 y 1)); test].
Definition steps1 := [(DoLoad b x, Any (Write 0 x 1)); (DoDmb, Existing)].

(** The thread's last statement, `store z 1`, after no test. *)
Definition with_store (τ : tid) (z : loc) (s : sketch) : sketch :=
  let A := on z ∪ fences ∪ bars_of [] in
  add_event s (Ff (Write τ z 1)) (fun d => events (assertion s) A d \/ is_last_test (assertion s) d) (labelled
    (assertion s) A).

Lemma with_store_outline τ z s atoms : forall E, outline (rule τ) E (straight atoms) (assertion s) ->
  Forall (fun st => match st with Store _ _ => False | _ => True end) atoms ->
  outline (after_last_tests τ) E (straight (atoms ++ [Store z (Const 1)])) (assertion (with_store τ z s)).
Proof.
  induction atoms as [|st atoms IH]; intros E H Hnostore; invert H.
  - eapply PR_Sequencing; [apply PR_Atom|apply PR_Skip]. reflexivity.
  - invert Hnostore. eapply PR_Sequencing; [apply PR_Atom | now apply IH; eauto].
    match goal with H : outline _ _ (Atom _) _ |- _ => invert H end. now destruct st.
Qed.

Lemma with_store_covers τ z s : covers s -> (forall d, ~ is_last_test (assertion s) d) -> covers (with_store τ z s).
Proof.
  intros Hcovers Hnone. apply covers_add_event; [exact Hcovers|]. intros d [Hd | []%Hnone]. now apply labelled_spec.
Qed.

(** The tests are events 1 and 4, and nothing is after event 1. *)
Lemma no_last_test d : ~ is_last_test (assertion (snd (replayed 0 steps0))) d.
Proof.
  intros [Htest%labelled_spec [_ Hlast]].
  assert (d = 1 \/ d = 4) as [-> | ->] by (destruct d as [|[|[|[|[|[|]]]]]]; easy || auto).
  - specialize (Hlast 4 eq_refl ltac:(lia)). apply (flows_forward _ _ _ (replayed_shaped 0 steps0)) in Hlast. lia.
  - specialize (Hlast 1 eq_refl ltac:(lia)). apply clos_trans_t1n in Hlast.
    inversion Hlast as [? Hfirst | ? ? Hfirst]; apply (flow_listed _ _ _ (proj2 (replayed_sound 0 steps0))) in Hfirst;
      vm_compute in Hfirst; now repeat destruct Hfirst as [[=] | Hfirst].
Qed.

Lemma has_outline : can (provable_by after_last_tests id) equal_tests equal_tests_outcome.
Proof.
  set (s0 := with_store 0 x (snd (replayed 0 steps0))). set (s1 := with_store 1 y (snd (replayed 1 steps1))).
  set (E := assertion_of [s0; s1]). set (M := [Write 0 x 1; Write 1 y 1]).
  destruct (two_in_parallel E s0 s1 [0; 0; 2; 2; 2; 1] [0; 1; 1; 1; 2] M)
    as (C & Hparallel & Hmemory); [reflexivity | reflexivity | now vm_compute | | | | |].
  { apply with_store_covers; [apply replayed_sound | exact no_last_test]. }
  { apply with_store_covers; [apply replayed_sound|]. now intros [|[|[|[|[|]]]]] [Htest%labelled_spec _]. }
  1, 2: apply ordered_add; [apply (replayed_shaped _ _) | easy].
  exists (fun τ => register (labels (E τ))), M. split; [|now vm_compute].
  exists E, C. split; [split; [|exact Hparallel] | split; [exact Hmemory | reflexivity]].
  intros [|[|]] Hτ; [| | cbn in Hτ; lia].
  - apply (with_store_outline 0 x _ _ _ (proj1 (replayed_sound 0 steps0))). repeat constructor.
  - apply (with_store_outline 1 y _ _ _ (proj1 (replayed_sound 1 steps1))). repeat constructor.
Qed.
End EqualTests.
