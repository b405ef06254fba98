(** Theorem 2, by following the run: each thread has an outline of what it has done so far. *)

From Litflow Require Export LocalCompleteness Certification Stamped.

Lemma outline_back (R : structure -> atom -> structure -> Prop) s o s' : next s o s' ->
  forall E E1 E2, match o with Some st => R E st E1 | None => E = E1 end -> outline R E1 s' E2 -> outline R E s E2.
Proof.
  induction 1; intros E E1 E2 Hfirst Hrest; subst; eauto using outline; invert Hrest; eauto using outline.
Qed.

Section Completeness.
Context {I : Initial}.

(** The thread began with [whole], has [rest] left, and E describes its state. *)
Record follows (τ : tid) (whole : stmt) (T : thread) (M : memory) (ψ : event -> timestamp) (E : structure) : Prop := {
  follows_shaped : shaped τ E 0;
  follows_describes : describes τ M ψ E (snd T);
  follows_outline : forall E', outline (rule τ) E (fst T) E' -> outline (rule τ) ini whole E'
}.

(** A promise, by this thread or another, changes no assertion. *)
Lemma describes_promise τ M ψ E ts ts' w : ordered E -> describes τ M ψ E ts ->
  (writer w = τ /\ ts' = after_promise ts (length M + 1)) \/ (writer w <> τ /\ ts' = ts) ->
  describes τ (M ++ [w]) ψ E ts'.
Proof.
  intros HE [[HM Hpromises Hviews Hvalues] Hcoh] Hts'.
  assert (Hnew : ~ fulfilled ψ E (length M + 1)).
  { intros (e & He & Ht). enough (ψ e <= length M) by lia.
    apply (stamp_bound _ _ _ HE HM), (events_subset _ _ _ _ He). subset. }
  split; [split; [split; try apply HM | ..] |].
  - intros e u Hu. apply message_snoc. left. now apply HM.
  - intros d x f t Hrestriction Ht.
    pose proof (stamp_bound _ _ _ HE HM f (proj2 (restriction_ends _ HE _ _ _ Hrestriction))).
    unfold writes. rewrite message_app by lia. eapply HM; eauto.
  - intros t. rewrite owns_snoc. destruct Hts' as [[? ->] | [? ->]]; cbn; rewrite Hpromises; intuition congruence.
  - destruct Hviews, Hts' as [[_ ->] | [_ ->]]; now split.
  - now destruct Hts' as [[_ ->] | [_ ->]].
  - now destruct Hts' as [[_ ->] | [_ ->]].
Qed.

Lemma follows_own_step τ whole T M T' M' ψ E :
  follows τ whole T M ψ E -> thread_step τ (T, M) (T', M') -> certifiable τ (T', M') ->
  exists ψ' E', follows τ whole T' M' ψ' E'.
Proof.
  intros [HE Hdescribes Houtline] Hstep Hcertified.
  inversion Hstep as [| s ts ? st s' ts' Hnext Hexecute | s ts ? s' Hnext]; subst; cbn in *.
  - exists ψ, E. split; auto. eapply describes_promise; eauto using shaped_ordered.
  - destruct (local_completeness _ _ _ _ _ _ _ HE Hdescribes Hexecute) as (ψ' & E' & Hrule & ?).
    { intros x t Hopen. now apply (certifiable_promise _ _ _ _ t Hcertified). }
    exists ψ', E'. split; [apply (rule_shaped _ _ _ _ HE Hrule) | assumption|].
    intros E2 Hrest. now apply Houtline, (outline_back _ _ _ _ Hnext E E').
  - exists ψ, E. split; auto. intros E2 Hrest. now apply Houtline, (outline_back _ _ _ _ Hnext E E).
Qed.

Lemma follows_other_step τ σ whole T M from to M' ψ E :
  follows τ whole T M ψ E -> thread_step σ (from, M) (to, M') -> σ <> τ -> follows τ whole T M' ψ E.
Proof.
  intros [HE Hdescribes Houtline] Hstep Hother. invert Hstep; split; auto.
  eapply describes_promise; eauto using shaped_ordered.
Qed.

Lemma reaches_follows P T M : reaches P T M ->
  (forall t w, message M t = Some w -> writer w < length P) /\ forall τ, exists ψ E, follows τ (code P τ) (T τ) M ψ E.
Proof.
  intros H%clos_rt_rtn1. change T with (fst (T, M)). change M with (snd (T, M)) at 1 3.
  induction H as [|from to Hstep _ [Hwriters IH]]; [|destruct Hstep as [σ T0 M0 T' M' Hσ Hstep Hcertified]]; cbn in *;
    split.
  - intros t w H%message_bound. cbn in H. lia.
  - intros τ. exists (fun _ => 0), ini. split; [apply shaped_ini | split; auto | auto].
    apply (matches_ini τ _ [] (fun _ => False)); [reflexivity|]. intros t. pose proof (owns_nil τ t). tauto.
  - invert Hstep; auto. intros t w [H | [_ ->]]%message_snoc; eauto.
  - intros τ. destruct (IH τ) as (ψ & E & H). compare_all; [subst; eauto using follows_own_step|].
    exists ψ, E. eapply follows_other_step; eauto.
Qed.

Theorem reaches_valid P T M : reaches P T M -> finished P T ->
  exists E C, valid P E C /\ is_memory_of (length P) E C M /\
    forall τ, τ < length P -> matches (stamp E C τ) (E τ) τ (snd (T τ)) M.
Proof.
  intros [Hwriters Hfollows]%reaches_follows Hfinished.
  destruct (finite_choice (fun _ => 0) (length P) _ (fun τ _ => Hfollows τ)) as [ψ Hψ].
  destruct (finite_choice ini _ _ Hψ) as [E HE].
  assert (Hmatches : forall τ, τ < length P -> matches (ψ τ) (E τ) τ (snd (T τ)) M) by (intros τ [_ [] _]%HE;
    assumption).
  destruct (stamped_valid P E ψ M) as (C & Hvalid & Hmemory & Hstamps).
  - intros τ Hτ. apply (follows_outline _ _ _ _ _ _ (HE τ Hτ)). rewrite (proj1 (Hfinished τ Hτ)). constructor.
  - apply (finished_stamped _ _ _ _ (fun τ => snd (T τ))); auto. apply Hfinished.
  - exists E, C. do 2 (split; [assumption|]). intros τ Hτ.
    apply (matches_same (ψ τ)); auto. apply (follows_shaped _ _ _ _ _ _ (HE τ Hτ)).
Qed.

Corollary reachable_provable P values M : reachable P values M -> provable P values M.
Proof.
  intros (T & Hreaches & Hfinished & Hvalues).
  destruct (reaches_valid P T M Hreaches Hfinished) as (E & C & ? & ? & Hmatches).
  exists E, C. do 2 (split; [assumption|]). intros τ a Hτ. rewrite <- Hvalues by assumption. symmetry.
  now apply Hmatches.
Qed.

End Completeness.
