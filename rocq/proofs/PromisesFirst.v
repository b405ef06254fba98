(** A run of the program, from one run for each thread in a fixed memory: first all the promises, in the memory's
    order, and then the threads one by one. *)

From Litflow Require Export Certification.

Section PromisesFirst.
Context {I : Initial}.
Variables (P : program) (M : memory) (good : tid -> tstate -> Prop).

Hypothesis writers_exist : forall t w, message M t = Some w -> writer w < length P.
Hypothesis threads_run : forall τ promises, τ < length P -> (forall t, promises t <-> owns M τ t) ->
  exists ts, run τ M (promised promises) (code P τ) ts /\ no_promises ts /\ good τ ts.

Definition waiting (N : memory) (τ : tid) (T : thread) : Prop :=
  exists promises, T = (code P τ, promised promises) /\ forall t, promises t <-> owns N τ t.

Lemma make_promises N : forall more, M = N ++ more -> exists T, reaches P T N /\ forall τ, waiting N τ (T τ).
Proof.
  induction N as [|[σ x v] N IH] using rev_ind; intros more HM.
  { eexists. split; [apply rt_refl|]. intros τ. exists (fun _ => False). split; [reflexivity|].
    intros t. pose proof (owns_nil τ t). tauto. }
  destruct (IH (Write σ x v :: more)) as (T & Hreaches & Hwaiting); [now rewrite HM, <- app_assoc|].
  destruct (Hwaiting σ) as (promises & HT & Hpromises).
  set (promises' := fun t => promises t \/ t = length N + 1).
  assert (Hpromises' : forall t, promises' t <-> owns (N ++ [Write σ x v]) σ t).
  { intros t. unfold promises'. rewrite owns_snoc, Hpromises. cbn. tauto. }
  assert (Hσ : σ < length P).
  { apply (writers_exist (length N + 1) (Write σ x v)).
    rewrite HM, message_app by now rewrite app_length. apply message_snoc. auto. }
  exists (update T σ (code P σ, promised promises')). split.
  - eapply rt_trans; [exact Hreaches|]. apply rt_step. constructor; [exact Hσ | rewrite HT; apply Promise|].
    destruct (threads_run σ (owns M σ) Hσ) as (ts & Hrun & Hdone & _); [tauto|].
    rewrite HM in Hrun. eapply prefix_certifiable; eauto.
  - intros τ. compare_all; [subst τ; now exists promises'|].
    destruct (Hwaiting τ) as (theirs & -> & Htheirs). exists theirs. split; [reflexivity|].
    intros t. rewrite owns_snoc, Htheirs. cbn. intuition congruence.
Qed.

Lemma lift_quiet_steps τ from to : τ < length P -> quiet_steps τ M from to -> no_promises (snd to) ->
  forall T, reaches P T M -> T τ = from -> exists T', reaches P T' M /\ forall σ, T' σ = update T τ to σ.
Proof.
  intros Hτ Hsteps%clos_rt_rt1n Hdone. induction Hsteps as [|from mid to Hstep Hsteps IH]; intros T Hreaches HT.
  { exists T. split; [exact Hreaches|]. intros σ. compare_all; congruence. }
  destruct (IH Hdone (update T τ mid)) as (T' & Hreaches' & HT').
  - eapply rt_trans; [exact Hreaches|]. apply rt_step. constructor; [exact Hτ | |].
    + rewrite HT. now apply quiet_thread_step.
    + eapply quiet_steps_certifiable; [apply clos_rt1n_rt|]; eauto.
  - compare_all; congruence.
  - exists T'. split; [exact Hreaches'|]. intros σ. rewrite HT'. compare_all; congruence.
Qed.

Lemma run_threads k : k <= length P -> exists T, reaches P T M /\
  (forall τ, τ < k -> fst (T τ) = Skip /\ no_promises (snd (T τ)) /\ good τ (snd (T τ))) /\
  (forall τ, k <= τ -> waiting M τ (T τ)).
Proof.
  induction k as [|k IH]; intros Hk.
  { destruct (make_promises M []) as (T & ? & ?); [now rewrite app_nil_r|]. now exists T. }
  destruct IH as (T & Hreaches & Hdone & Hwaiting); [lia|].
  destruct (Hwaiting k) as (promises & HT & Hpromises); [lia|].
  destruct (threads_run k promises Hk Hpromises) as (ts & Hrun%run_quiet_steps & Hnone & Hgood).
  destruct (lift_quiet_steps k _ _ Hk Hrun Hnone T Hreaches HT) as (T' & Hreaches' & HT').
  exists T'. split; [exact Hreaches'|]. split; intros τ Hτ; rewrite HT'; compare_all; subst; auto; try lia.
  - apply Hdone. lia.
  - apply Hwaiting. lia.
Qed.

Theorem promises_first : exists T, reaches P T M /\ finished P T /\ forall τ, τ < length P -> good τ (snd (T τ)).
Proof.
  destruct (run_threads (length P)) as (T & Hreaches & Hdone & _); [lia|].
  exists T. split; [exact Hreaches|]. split; intros τ Hτ%Hdone; tauto.
Qed.

End PromisesFirst.
