(** A thread can run as its outline says, in any memory that is consistent with the outline's last assertion. *)

From Litflow Require Export Matching.

Section LocalSoundness.
Context {I : Initial}.
Variables (τ : tid) (ψ : event -> timestamp) (M : memory).

(** A load raises coh(x) to v_read, but no flow puts a later store to x after that. The load's restrictions do: they
    leave no write to x between the events on x and coh(x). *)
Definition coherent (E : structure) (ts : tstate) : Prop :=
  forall x t, writes M t x -> t <= coh ts x -> exists e, events E (on x) e /\ t <= ψ e.

Lemma coherent_extends E E' ts : coherent E ts -> extends E E' -> coherent E' ts.
Proof. intros H Hextends x t Hwrites Ht. destruct (H x t Hwrites Ht) as (e & ? & ?). eauto using extends_events. Qed.

Definition simulates (E : structure) (ts : tstate) : Prop := matches ψ E τ ts M /\ coherent E ts.

Lemma store_sound E ts x e E' :
  shaped τ E 0 -> simulates E ts -> rule τ E (Store x e) E' -> consistent ψ E' M ->
  exists ts', execute τ M ts (Store x e) ts' /\ simulates E' ts'.
Proof.
  intros HE [H Hcoherent] Hrule HM. destruct (rule_shaped _ _ _ _ HE Hrule) as [HE' Hextends].
  inversion Hrule; subst. set (A := on x ∪ fences ∪ tests ∪ bars_of (registers e)) in *.
  set (w := Write τ x (evaluate E e)) in *. set (E' := add E (Ff w) (events E A)) in *. set (t := ψ (size E)).
  assert (Hmessage : message M t = Some w) by (apply HM; right; apply label_add; auto).
  assert (Hnew : events E' (on x) (size E)) by (apply events_add; right; cbn; auto using Nat.eqb_refl).
  assert (Hprior : forall m, prior E (events E A) m -> ψ m < t).
  { intros m []%(prior_flows_to_added _ (Ff w)). apply HM; eauto using on_in_memory. }
  assert (Hviews : forall B v, view ψ E B v -> subset B A -> v < t).
  { intros B v [_ [-> | (m & (Hm & d & Hd & Hmd) & <-)]] HB; [apply message_bound in Hmessage; lia|].
    apply Hprior. split; eauto using events_subset. }
  assert (Hcoh : coh ts x < t).
  { destruct (le_lt_dec t (coh ts x)) as [Hle|]; [|assumption].
    destruct (Hcoherent x t) as (d & Hd & Ht); [now exists w | exact Hle|].
    enough (ψ d < t) by lia.
    apply Hprior, prior_self; [eapply on_in_memory, Hd | unfold A; rewrite !events_either; auto]. }
  exists (after_fulfill ts x t). split; [constructor | split].
  - apply H. split; [now exists w|]. intros (d & Hd & Hsame). pose proof (events_bound _ _ _ Hd).
    enough (d = size E) by lia. apply (shaped_injective _ _ _ _ _ _ _ HE' HM); eauto using on_in_memory.
    apply (extends_events _ _ _ _ Hextends), (events_subset _ _ _ _ Hd). subset.
  - now rewrite (evaluate_agrees _ _ _ _ _ _ H).
  - repeat apply Nat.max_lub_lt; [| | exact Hcoh |]; eapply Hviews; try apply view_expr; try apply H; unfold A; subset.
  - apply matches_fulfill; auto. apply HE.
  - intros y u Hwrites. cbn. compare_all; [subst y; eauto | now apply (coherent_extends E)].
Qed.

(** The premise of Read, from a restriction on all that flows to the bar. *)
Lemma restricted_is_free E ts a x v source t :
  ordered E -> matches ψ E τ ts M -> is_last E (events E (on x)) source ->
  consistent ψ (restrict (add_bar E a x v) source x (size E)) M ->
  ψ source < t <= v_read ts -> ~ writes M t x.
Proof.
  intros HE H Hlast HM Ht Hwrites. pose proof (matches_memory _ _ _ _ _ H) as HME.
  destruct (view_before_bar _ _ _ _ _ _ _ H Hlast) as [_ [Hzero | (f & Hf & Hmax)]]; [lia|].
  destruct (Nat.eq_dec t (ψ f)) as [-> | Hinside].
  { apply (written_is_on _ _ _ HE HME f x (proj1 Hf)), (last_is_newest _ _ _ HME _ _ _ Hlast) in Hwrites. lia. }
  destruct (prior_flows_to_added _ (Bar a (Loaded x) v) _ _ Hf) as [Hmemory Hflows].
  apply (preserves_restrictions _ _ _ HM source x f t); [right | lia | exact Hwrites].
  repeat split; [| intros ->; lia | exact Hflows |].
  - apply events_add. left. destruct Hf as [(l & Hl & Hin) _]. exists l. split; [exact Hl|]. by_label l.
    apply (ini_once _ HE) in Hl. subst f. rewrite (starts_at_zero _ _ _ HM) in Hmax. lia.
  - intros Hback. apply HM in Hback; [lia | exact Hmemory|]. apply events_add. left. eapply on_in_memory, Hlast.
Qed.

Lemma load_sound E ts a x E' :
  ordered E -> simulates E ts -> load_form τ E a x E' -> consistent ψ E' M ->
  exists ts', execute τ M ts (Load a x) ts' /\ simulates E' ts'.
Proof.
  intros HE [H Hcoherent] [E1 pending source l Hreads HE1%shaped_ordered _ Hlast Hl HE'] HM.
  set (v := value_from x l) in *.
  assert (Hbar : extends (add_bar E1 a x v) E') by (destruct HE' as [-> | [-> _]]; auto using extends_refl,
    extends_restrict).
  assert (Hextends : extends E1 E') by (eapply extends_trans; [apply extends_add | exact Hbar]).
  pose proof (consistent_mono _ _ _ HM _ Hextends) as HM1.
  pose proof (matches_reads _ _ _ _ _ _ HE H Hreads HM1) as H1.
  assert (Hfree : forall t, ψ source < t <= max (v_read ts) (coh ts x) -> ~ writes M t x).
  { assert (coh ts x <= max (ψ source) (v_read ts)).
    { eapply view_le; [apply H1 | eapply view_before_bar; eauto | subset]. }
    intros t Ht. destruct HE' as [-> | [_ Hafter]]; [eapply restricted_is_free; eauto; lia|].
    enough (v_read ts <= ψ source) by lia. eapply latest_le; [apply H1|]. intros m (Hm & d & Hd%Hafter & Hmd).
    apply (stamp_le _ _ _ HM1);
      [exact Hm | eapply on_in_memory, Hlast | destruct Hmd as [->|]; eauto using flows_trans]. }
  exists (after_read ts a x v (ψ source)). split; [|split].
  - constructor; [|exact Hfree]. apply (source_holds _ _ _ HE1 HM1); [exact Hl | apply Hlast].
  - pose proof (matches_bar _ _ _ _ _ a x v _ HE1 H1 Hlast (consistent_mono _ _ _ HM _ Hbar)).
    destruct HE' as [-> | [-> _]]; auto using matches_restrict.
  - intros y t Hwrites. cbn. compare_all.
    + subst y. intros Ht. exists source. split; [apply (extends_events _ _ _ _ Hextends), Hlast|].
      destruct (le_lt_dec t (ψ source)); [assumption|]. destruct (Hfree t); [lia | exact Hwrites].
    + apply (coherent_extends E); eauto using extends_trans, adds_reads_extends.
Qed.

Lemma rule_sound E ts st E' :
  shaped τ E 0 -> simulates E ts -> rule τ E st E' -> consistent ψ E' M ->
  exists ts', execute τ M ts st ts' /\ simulates E' ts'.
Proof.
  intros HE Hsimulates Hrule HM. pose proof (shaped_ordered _ _ _ HE) as Hordered.
  destruct st; [eauto using load_sound, rule_load_form | eauto using store_sound | ..];
    destruct Hsimulates as [H Hcoherent]; apply (coherent_extends _ E') in Hcoherent;
      try apply (rule_shaped _ _ _ _ HE Hrule);
    invert Hrule; eexists; (split; [constructor | split; [|exact Hcoherent]]).
  - now apply matches_register.
  - now apply matches_fence.
  - now rewrite (evaluate_agrees _ _ _ _ _ _ H).
  - now apply matches_assume.
Qed.

Lemma outline_sound E s E' : outline (rule τ) E s E' -> consistent ψ E' M ->
  forall ts, shaped τ E 0 -> simulates E ts -> exists ts', run τ M ts s ts' /\ simulates E' ts'.
Proof.
  induction 1 as [E st E' Hrule | | E1 s1 E2 s2 E3 Hfirst IH1 Hsecond IH2 | ? ? ? ? _ IH | ? ? ? ? _ IH | ? ? ? ? _ IH];
    intros HM ts HE H; try (destruct (IH HM ts HE H) as (ts' & ? & ?); eauto using RunLeft, RunRight, RunStar).
  - destruct (rule_sound _ _ _ _ HE H Hrule HM) as (ts' & ? & ?). eauto using RunAtom.
  - eauto using RunSkip.
  - destruct (outline_shaped _ _ _ _ Hfirst HE) as [HE2 _], (outline_shaped _ _ _ _ Hsecond HE2) as [_ Hextends].
    destruct (IH1 (consistent_mono _ _ _ HM _ Hextends) ts HE H) as (ts2 & ? & H2), (IH2 HM ts2 HE2 H2) as
      (ts3 & ? & ?).
    eauto using RunSeq.
Qed.

Theorem local_soundness s E promises :
  outline (rule τ) ini s E -> consistent ψ E M -> (forall t, promises t <-> owns M τ t) ->
  exists ts, run τ M (promised promises) s ts /\ matches ψ E τ ts M.
Proof.
  intros Houtline HM Hpromises.
  destruct (outline_sound _ _ _ Houtline HM (promised promises) (shaped_ini τ)) as (ts & ? & ? & _); [|eauto].
  split; [apply matches_ini; [apply HM | exact Hpromises]|].
  intros x t (w & Hw%message_bound & _). cbn. lia.
Qed.

End LocalSoundness.
