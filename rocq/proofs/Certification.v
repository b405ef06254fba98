(** Why each promise of a finished run can be certified when it is made.

    The run may read messages that other threads promise later, so it is not itself a certificate for the first k
    messages. The certificate shadows it: it does the same wherever the views are at most k, and elsewhere reads the
    newest message and promises afresh. It stops at the first test with a view above k, which might block it. No store
    after that test can have a timestamp of k or less. *)

From Litflow Require Export Runs.

Section Certification.
Context {I : Initial}.

Lemma certifiable_now τ s ts M : no_promises ts -> certifiable τ (s, ts, M).
Proof. intros H. exists s, ts, M. split; [apply rt_refl | exact H]. Qed.

Lemma certifiable_back τ from to : thread_step τ from to -> certifiable τ to -> certifiable τ from.
Proof.
  intros Hstep (s & ts & M & Hsteps & Hdone). exists s, ts, M. split; [|exact Hdone].
  eapply rt_trans; [apply rt_step|]; eassumption.
Qed.

(** A promise that can still be fulfilled is above the views that Fulfill compares it with. *)
Lemma certifiable_promise τ s ts M t :
  certifiable τ (s, ts, M) -> prom ts t -> v_C ts < t /\ forall x, writes M t x -> coh ts x < t.
Proof.
  intros (s' & ts' & M' & Hsteps%clos_rt_rt1n & Hdone).
  remember (s, ts, M) as from eqn:Hfrom. remember (s', ts', M') as to eqn:Hto. revert s ts M Hfrom.
  induction Hsteps as [|from mid to Hstep _ IH]; intros s ts M -> Hopen.
  { invert Hto. destruct (Hdone t Hopen). }
  specialize (IH Hto). inversion Hstep as [| ? ? ? st ? ? _ Hexecute |]; subst; specialize (IH _ _ _ eq_refl).
  - destruct IH as [HC Hcoh]; [now left|]. split; [exact HC|].
    intros y (w & Hw & Hy). apply Hcoh. exists w. rewrite message_snoc. auto.
  - destruct Hexecute as [| a x v u | x e u _ Hmessage Hbound | |]; cbn in IH; auto.
    + destruct (IH Hopen) as [HC Hcoh]. split; [exact HC|]. intros y Hy%Hcoh. compare_all; subst; lia.
    + destruct (Nat.eq_dec t u) as [-> | Hother].
      * split; [lia|]. intros y (w & Hw & <-). rewrite Hmessage in Hw. invert Hw. cbn. lia.
      * destruct IH as [HC Hcoh]; [auto|]. split; [exact HC|]. intros y Hy%Hcoh. compare_all; subst; lia.
    + destruct (IH Hopen). split; [lia | assumption].
  - auto.
Qed.

Lemma quiet_steps_certifiable τ M T T' : quiet_steps τ M T T' -> no_promises (snd T') -> certifiable τ (T, M).
Proof.
  intros Hsteps%clos_rt_rt1n Hdone. induction Hsteps as [[s ts] |].
  - now apply certifiable_now.
  - eapply certifiable_back; eauto using quiet_thread_step.
Qed.

Variables (τ : tid) (M : memory) (k : timestamp).

(** The shadow's view v' lies in its memory N, and is the run's view v if that is at most k. *)
Definition agree (N : memory) (v v' : timestamp) : Prop := v' <= length N /\ (v <= k -> v' = v).

Record shadows (ts us : tstate) (N : memory) : Prop := {
  shadow_length : k <= length N;
  shadow_memory : forall t, t <= k -> message N t = message M t;
  shadow_promises : forall t, prom us t <-> prom ts t /\ t <= k;
  shadow_coh : forall x, agree N (coh ts x) (coh us x);
  shadow_views : forall a, agree N (snd (regs ts a)) (snd (regs us a));
  shadow_values : forall a, snd (regs ts a) <= k -> fst (regs us a) = fst (regs ts a);
  shadow_read : agree N (v_read ts) (v_read us);
  shadow_wOld : agree N (v_wOld ts) (v_wOld us);
  shadow_wNew : agree N (v_wNew ts) (v_wNew us);
  shadow_C : agree N (v_C ts) (v_C us);
  (** Only a store puts coh(x) above v_read. *)
  coh_is_write : forall x, coh ts x <= v_read ts \/ writes M (coh ts x) x
}.

Lemma shadow_expr ts us N e : shadows ts us N ->
  agree N (view_in (regs ts) e) (view_in (regs us) e) /\
  (view_in (regs ts) e <= k -> value_in (regs us) e = value_in (regs ts) e).
Proof.
  intros H. unfold value_in. induction e as [| a | op l [Hl Hvl] r [Hr Hvr]]; cbn.
  - unfold agree. auto with arith.
  - split; apply H.
  - unfold agree in *. split; [lia|]. intros. rewrite Hvl, Hvr by lia. reflexivity.
Qed.

(** Proves the fields of [shadows] that follow by arithmetic from the same field before the step. *)
Ltac shadow_fields H :=
  destruct H as [Hlength Hmemory Hpromises Hcoh Hviews Hvalues Hread HwOld HwNew HC Hwrite];
  unfold agree in *; split; unfold agree; cbn; rewrite ?app_length; cbn; auto; try lia;
  try (intros i; specialize (Hcoh i); specialize (Hviews i); specialize (Hvalues i); specialize (Hwrite i);
       compare_all; subst; cbn; auto; try lia).

Lemma shadow_fence ts us N : shadows ts us N -> shadows (after_fence ts) (after_fence us) N.
Proof. intros H. shadow_fields H. destruct Hwrite; [lia | auto]. Qed.

Lemma shadow_register ts us N a e : shadows ts us N -> shadows (after_register ts a e) (after_register us a e) N.
Proof. intros H. destruct (shadow_expr _ _ _ e H). shadow_fields H. Qed.

Lemma shadow_assume ts us N b : shadows ts us N -> shadows (after_assume ts b) (after_assume us b) N.
Proof. intros H. destruct (shadow_expr _ _ _ b H). shadow_fields H. Qed.

Lemma shadow_after_read ts us N a x v t v' t' :
  shadows ts us N -> t' <= length N -> (max (v_read ts) t <= k -> t' = t /\ v' = v) ->
  shadows (after_read ts a x v t) (after_read us a x v' t') N.
Proof.
  intros H Hbound Hsame. shadow_fields H; destruct Hwrite as [|Hwrite]; auto; try lia.
  destruct (le_lt_dec (coh ts x) (max (v_read ts) t)); [lia|]. rewrite Nat.max_l by lia. auto.
Qed.

Lemma shadow_load ts us N a x ts' : shadows ts us N -> execute τ M ts (Load a x) ts' ->
  exists us', execute τ N us (Load a x) us' /\ shadows ts' us' N.
Proof.
  intros H Hexecute. inversion Hexecute as [| ? ? v t Hholds Hfree | | |]; subst.
  destruct (le_lt_dec (max (v_read ts) t) k) as [Hearly | Hlate].
  - pose proof (shadow_length _ _ _ H). exists (after_read us a x v t).
    split; [|apply shadow_after_read; auto; lia].
    assert (coh ts x <= k).
    { destruct (coh_is_write _ _ _ H x) as [|Hwrite]; [lia|].
      destruct (le_lt_dec (coh ts x) k); [auto|]. destruct (Hfree (coh ts x)); [lia | auto]. }
    destruct (shadow_coh _ _ _ H x), (shadow_read _ _ _ H). constructor.
    + unfold holds. rewrite (shadow_memory _ _ _ H) by lia. exact Hholds.
    + intros t' Ht'. unfold writes. rewrite (shadow_memory _ _ _ H) by lia. apply Hfree. lia.
  - destruct (final_value_spec N x) as (t' & Hnewest & Hnone). exists (after_read us a x (final_value N x) t'). split.
    + constructor; [exact Hnewest|]. intros. apply Hnone. lia.
    + apply shadow_after_read; [auto | eapply holds_bound; eauto | lia].
Qed.

Lemma shadow_early_store ts us N x t :
  shadows ts us N -> writes M t x -> t <= k -> shadows (after_fulfill ts x t) (after_fulfill us x t) N.
Proof. intros H Hwrites Hearly. shadow_fields H. rewrite Hpromises. tauto. Qed.

Lemma shadow_late_store ts us N x t w : shadows ts us N -> writes M t x -> k < t ->
  shadows (after_fulfill ts x t) (after_fulfill (after_promise us (length N + 1)) x (length N + 1)) (N ++ [w]).
Proof.
  intros H Hwrites Hlate. shadow_fields H.
  - intros Hi. rewrite message_app by lia. auto.
  - rewrite Hpromises. clear - Hlength Hlate. intuition lia.
Qed.

Lemma shadow_store ts us N s s' x e ts' :
  shadows ts us N -> next s (Some (Store x e)) s' -> execute τ M ts (Store x e) ts' ->
  (forall us' N', shadows ts' us' N' -> certifiable τ (s', us', N')) -> certifiable τ (s, us, N).
Proof.
  intros H Hnext Hexecute Hrest. inversion Hexecute as [| | ? ? t Hopen Hmessage Hbound | |]; subst.
  assert (writes M t x) by (eexists; eauto).
  destruct (shadow_expr _ _ _ e H) as [[] Hvalue], (shadow_coh _ _ _ H x), (shadow_wNew _ _ _ H), (shadow_C _ _ _ H).
  destruct (le_lt_dec t k).
  - eapply certifiable_back; [|eapply Hrest, shadow_early_store; eauto].
    eapply Atomic; [exact Hnext|]. constructor; [now apply H | | lia].
    rewrite (shadow_memory _ _ _ H), Hvalue by lia. exact Hmessage.
  - eapply certifiable_back; [apply Promise with (x := x) (v := value_in (regs us) e)|].
    eapply certifiable_back; [|eapply Hrest, shadow_late_store; eauto].
    eapply Atomic; [exact Hnext|]. constructor; cbn; [auto | apply message_snoc; auto | lia].
Qed.

Lemma shadow_certifiable T T' : quiet_steps τ M T T' -> no_promises (snd T') ->
  forall us N, shadows (snd T) us N -> certifiable τ (fst T, us, N).
Proof.
  intros Hsteps%clos_rt_rt1n Hdone. induction Hsteps as [T | T T1 T' Hstep Hsteps IH]; intros us N H.
  { apply certifiable_now. intros t [Hopen _]%H. exact (Hdone t Hopen). }
  specialize (IH Hdone). destruct Hstep as [s ts st s' ts' Hnext Hexecute | s ts s' Hnext]; cbn in *.
  2: { eapply certifiable_back; eauto using Atomic, Control. }
  assert (follow : forall us', execute τ N us st us' -> shadows ts' us' N -> certifiable τ (s, us, N)).
  { intros. eapply certifiable_back; eauto using Atomic, Control. }
  destruct st as [a x | x e | a e | | b].
  - destruct (shadow_load _ _ _ _ _ _ H Hexecute) as (us' & ? & ?). eauto.
  - eapply shadow_store; eauto.
  - invert Hexecute. eauto using Fence, Register, shadow_register.
  - invert Hexecute. eauto using Fence, Register, shadow_fence.
  - invert Hexecute. destruct (le_lt_dec (view_in (regs ts) b) k).
    + apply (follow (after_assume us b)); [|now apply shadow_assume]. constructor.
      now rewrite (proj2 (shadow_expr _ _ _ b H)).
    + apply certifiable_now. intros t [Hopen Hearly]%H.
      apply clos_rt1n_rt, quiet_steps_certifiable in Hsteps; [|exact Hdone].
      destruct (certifiable_promise _ _ _ _ t Hsteps Hopen) as [HC _]. cbn in HC. lia.
Qed.

End Certification.

(** If the thread can fulfil all its promises in a memory, it can certify those in any prefix of it. *)
Theorem prefix_certifiable {I : Initial} τ M more s ts promises :
  run τ (M ++ more) (promised (owns (M ++ more) τ)) s ts -> no_promises ts ->
  (forall t, promises t <-> owns M τ t) -> certifiable τ (s, promised promises, M).
Proof.
  intros Hrun%run_quiet_steps Hdone Hpromises.
  apply (shadow_certifiable _ _ (length M) _ _ Hrun Hdone). split; unfold agree; cbn; auto with arith.
  - intros. symmetry. now apply message_app.
  - intros t. rewrite Hpromises. unfold owns. split.
    + intros (w & Hw & Hτ). pose proof (message_bound _ _ _ Hw). rewrite message_app by lia. split; [eauto | lia].
    + intros [Hw Ht]. now rewrite message_app in Hw.
Qed.
