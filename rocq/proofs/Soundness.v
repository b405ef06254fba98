(** Theorem 1. *)

From Litflow Require Export LocalSoundness PromisesFirst Stamped.

Section Soundness.
Context {I : Initial}.

Lemma stamped_runs P E ψ M τ promises :
  outline (rule τ) ini (code P τ) (E τ) -> stamped (length P) E ψ M -> τ < length P ->
  (forall t, promises t <-> owns M τ t) ->
  exists ts, run τ M (promised promises) (code P τ) ts /\ no_promises ts /\ matches (ψ τ) (E τ) τ ts M.
Proof.
  intros Houtline [Hconsistent Hfulfilled] Hτ Hpromises.
  destruct (local_soundness τ (ψ τ) M _ _ promises Houtline) as (ts & Hrun & H); auto.
  exists ts. split; [exact Hrun|]. split; [|exact H].
  intros t [(w & (_ & e & Hl & Ht)%Hfulfilled & <-) Hopen]%H. apply Hopen. exists e.
  split; [now exists (Ff w) | exact Ht].
Qed.

Lemma stamped_reaches P E ψ M :
  (forall τ, τ < length P -> outline (rule τ) ini (code P τ) (E τ)) -> stamped (length P) E ψ M ->
  exists T, reaches P T M /\ finished P T /\ forall τ, τ < length P -> matches (ψ τ) (E τ) τ (snd (T τ)) M.
Proof.
  intros Houtlines H. apply promises_first with (good := fun τ ts => matches (ψ τ) (E τ) τ ts M).
  - intros t w Hw. apply (all_fulfilled _ _ _ _ H t w Hw).
  - intros τ promises Hτ. apply stamped_runs; auto.
Qed.

Theorem matching_reached P E ψ ts M :
  (forall τ, τ < length P ->
    outline (rule τ) ini (code P τ) (E τ) /\ matches (ψ τ) (E τ) τ (ts τ) M /\ no_promises (ts τ)) ->
  (forall t w, message M t = Some w -> writer w < length P) ->
  exists T, reaches P T M /\ finished P T /\ forall τ, τ < length P -> same_state (snd (T τ)) (ts τ).
Proof.
  intros H Hwriters. destruct (stamped_reaches P E ψ M) as (T & ? & ? & Hmatches).
  - now intros τ []%H.
  - apply (finished_stamped _ _ _ _ ts); [now intros τ []%H .. | exact Hwriters].
  - exists T. do 2 (split; [assumption|]). intros τ Hτ. destruct (H τ Hτ) as (_ & ? & _). eauto using matches_unique.
Qed.

Theorem valid_reaches P E C M : valid P E C -> is_memory_of (length P) E C M ->
  exists T, reaches P T M /\ finished P T /\ forall τ, τ < length P -> matches (stamp E C τ) (E τ) τ (snd (T τ)) M.
Proof. intros Hvalid HM. apply stamped_reaches; [apply Hvalid | now apply valid_stamped]. Qed.

Corollary valid_reaches_its_memory P E C : valid P E C ->
  exists T M, is_memory_of (length P) E C M /\ reaches P T M /\ finished P T /\
    forall τ, τ < length P -> matches (stamp E C τ) (E τ) τ (snd (T τ)) M.
Proof.
  intros Hvalid. destruct (memory_exists _ _ _ (proj2 Hvalid)) as [M HM], (valid_reaches P E C M Hvalid HM) as [T H].
  eauto.
Qed.

Corollary provable_reachable P values M : provable P values M -> reachable P values M.
Proof.
  intros (E & C & Hvalid & Hmemory & Hvalues).
  destruct (valid_reaches P E C M Hvalid Hmemory) as (T & ? & ? & Hmatches).
  exists T. do 2 (split; [assumption|]). intros τ a Hτ. rewrite <- Hvalues by assumption. now apply Hmatches.
Qed.

End Soundness.
