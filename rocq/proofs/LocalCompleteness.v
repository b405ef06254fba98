(** Each step of a thread has a rule. PR-ReadEx and PR-ReadAny are enough for the loads. *)

From Litflow Require Export Matching.

Lemma consistent_add ψ E M l after : ordered E -> l <> Ini -> consistent ψ E M ->
  (in_memory l = true -> exists w, (l = Rd w \/ l = Ff w) /\ message M (ψ (size E)) = Some w /\
     forall m, prior E after m -> ψ m < ψ (size E)) ->
  consistent ψ (add E l after) M.
Proof.
  intros HE Hl HM Hnew. split; [apply HM | | | exact (preserves_restrictions _ _ _ HM)].
  - intros e w [[H | [-> <-]]%label_add | [H | [-> <-]]%label_add]; try (apply HM; now auto);
      destruct Hnew as (u & [[= <-] | [= <-]] & ? & _); auto.
  - intros d e Hd [He | [-> He]]%events_add Hflows.
    + pose proof (events_bound _ _ _ He). apply flows_add_inv in Hflows as [Hflows | [? _]]; [|lia | exact HE].
      apply HM; auto. apply (events_add_old _ _ _ _ _ Hd). apply flows_forward in Hflows; [lia | exact HE].
    + destruct (Hnew He) as (w & _ & Hw%message_bound & Hprior).
      destruct (flows_to_added _ _ _ HE d Hd Hflows) as [->|]; [rewrite (starts_at_zero _ _ _ HM); lia | auto].
Qed.

Lemma consistent_add_local ψ E M l after : ordered E -> in_memory l = false -> consistent ψ E M ->
  consistent ψ (add E l after) M.
Proof. intros HE Hl HM. apply consistent_add; auto; [now intros -> | congruence]. Qed.

Section LocalCompleteness.
Context {I : Initial}.
Variables (τ : tid) (M : memory).

(** With no chains of reads, coh(x) has seen all the events on x. *)
Record describes (ψ : event -> timestamp) (E : structure) (ts : tstate) : Prop := {
  describes_matches :> matches ψ E τ ts M;
  describes_coh : forall x e, events E (on x) e -> ψ e <= coh ts x
}.

Lemma update_fresh (ψ : event -> timestamp) E t A e : events E A e -> update ψ (size E) t e = ψ e.
Proof. intros H%events_bound. compare_all; lia. Qed.

(** The next event may get any timestamp. *)
Lemma describes_fresh ψ E ts t : ordered E -> describes ψ E ts -> exists ψ', describes ψ' E ts /\ ψ' (size E) = t.
Proof.
  intros HE [H Hcoh]. exists (update ψ (size E) t). split; [split | now compare_all].
  - apply (matches_same ψ); eauto using update_fresh.
  - intros x e He. erewrite update_fresh; eauto.
Qed.

Lemma prior_on_bound ψ E x bound m : consistent ψ E M -> (forall e, events E (on x) e -> ψ e < bound) ->
  prior E (events E (on x)) m -> ψ m < bound.
Proof.
  intros HM H (Hm & e & He & Hme). apply (stamp_le _ _ _ HM) in Hme; eauto using on_in_memory. apply H in He. lia.
Qed.

Lemma store_complete ψ E ts x e ts' : ordered E -> describes ψ E ts -> execute τ M ts (Store x e) ts' ->
  exists ψ' E', rule τ E (Store x e) E' /\ describes ψ' E' ts'.
Proof.
  intros HE Hdescribes Hexecute. inversion Hexecute as [| | ? ? t _ Hmessage Hbound | |]; subst.
  destruct (describes_fresh _ _ _ t HE Hdescribes) as (ψ' & [H Hcoh] & <-).
  rewrite (evaluate_agrees _ _ _ _ _ _ H) in Hmessage. exists ψ'. eexists. split; [constructor | split].
  - apply matches_fulfill; auto; [|lia]. apply consistent_add; [exact HE | easy | apply H | intros _].
    eexists. split; [auto|]. split; [exact Hmessage|]. intros m (Hm & d & Hd & Hmd).
    assert (Hprior : forall A, events E A d -> prior E (events E A) m) by (split; eauto).
    pose proof (matches_views _ _ _ _ _ H) as Hviews. rewrite !events_either in Hd.
    destruct Hd as [[[Hd | Hd] | Hd] | Hd]; apply Hprior in Hd.
    + eapply prior_on_bound; [apply H | | exact Hd]. intros k Hk%Hcoh. lia.
    + apply (view_wNew _ _ _ Hviews) in Hd. lia.
    + apply (view_C _ _ _ Hviews) in Hd. lia.
    + apply (view_expr _ _ _ e Hviews) in Hd. lia.
  - intros y d [Hd%Hcoh | [-> Hd]]%events_add; cbn in *; compare_all; subst; try easy; lia.
Qed.

Lemma read_ex_complete ψ E ts a x source l :
  ordered E -> matches ψ E τ ts M -> is_last E (events E (on x)) source -> label_of E source = Some l ->
  (forall t, ψ source < t <= v_read ts -> ~ writes M t x) ->
  (forall y e, y <> x -> events E (on y) e -> ψ e <= coh ts y) ->
  exists E', read_ex E a x E' /\ describes ψ E' (after_read ts a x (value_from x l) (ψ source)).
Proof.
  intros HE H Hlast Hl Hfree Hcoh. eexists. split; [econstructor; eauto|].
  assert (HM : consistent ψ (add_bar E a x (value_from x l)) M) by (apply consistent_add_local; auto; apply H).
  split.
  - apply matches_restrict; [now apply matches_bar|]. destruct HM as [Hzero ? ? Hold]. split; auto.
    intros d y f t [Hrestriction | (-> & -> & Hf & _ & Hflows & _)] Ht; [eapply Hold; eauto|].
    apply (events_subset _ _ in_memory) in Hf; [|subset]. apply Hfree.
    destruct (flows_to_added _ _ _ HE f Hf Hflows) as [-> | Hprior]; [lia|].
    apply (view_before_bar _ _ _ _ _ _ _ H Hlast) in Hprior. lia.
  - intros y e [He | [_ [=]]]%(events_add E _ (fun _ => True)). cbn. compare_all; [subst y | auto].
    apply (last_is_newest ψ E M (matches_memory _ _ _ _ _ H) _ _ _ Hlast) in He. lia.
Qed.

(** A thread that read one of its own open promises could never fulfil it, which the last premise rules out. *)
Lemma load_complete ψ E ts a x ts' : shaped τ E 0 -> describes ψ E ts -> execute τ M ts (Load a x) ts' ->
  (forall t, prom ts' t -> writes M t x -> coh ts' x < t) ->
  exists ψ' E', rule τ E (Load a x) E' /\ describes ψ' E' ts'.
Proof.
  intros Hshaped Hdescribes Hexecute Hcertified. inversion Hexecute as [| ? ? v t Hholds Hfree | | |]; subst.
  pose proof (shaped_ordered _ _ _ Hshaped) as HE.
  destruct (describes_fresh _ _ _ t HE Hdescribes) as (ψ' & [H Hcoh] & Ht). clear Hdescribes ψ. exists ψ'.
  pose proof (matches_memory _ _ _ _ _ H) as HM. destruct (last_exists _ _ _ x Hshaped) as (source & Hlast).
  destruct (label_exists E source) as (l & Hl); [eapply events_bound, Hlast|].
  pose proof (source_holds _ _ _ HE HM _ _ x Hl (proj1 Hlast)) as Hsource.
  destruct (Nat.lt_total t (ψ' source)) as [Holder | [-> | Hnewer]].
  - destruct (Hfree (ψ' source)); [pose proof (Hcoh _ _ (proj1 Hlast)); lia|].
    destruct Hsource as [[? _] | [σ ?]]; [lia | eexists; eauto].
  - replace v with (value_from x l).
    2: { destruct Hholds as [[Hzero ->] | [σ Hv]], Hsource as [[Hzero' ->] | [σ' Hv']];
         try rewrite Hzero in *; try rewrite Hzero' in *; cbn in *; congruence. }
    destruct (read_ex_complete ψ' E ts a x source l) as (E' & ? & ?); eauto using PR_ReadEx. intros. apply Hfree. lia.
  - destruct Hholds as [[? _] | [σ Hmessage]]; [lia|]. set (w := Write σ x v) in *.
    assert (Hon : forall e, events E (on x) e -> ψ' e < t).
    { intros e He%(last_is_newest _ _ _ HM _ _ _ Hlast). lia. }
    assert (Hforeign : σ <> τ).
    { intros ->. enough (coh (after_read ts a x v t) x < t) by (cbn in *; compare_all; lia).
      apply Hcertified; [apply H; split|]; try now exists w. intros (e & He & <-).
      apply (Nat.lt_irrefl (ψ' e)), Hon, (written_is_on _ _ _ HE HM); [|now exists w].
      apply (events_subset _ _ _ _ He). subset. }
    subst t. pose proof (shaped_add_any _ _ w Hshaped) as HE1.
    destruct (read_ex_complete ψ' (add E (Rd w) (events E (on x))) ts a x (size E) (Rd w)) as (E' & ? & ?).
    + apply HE1.
    + apply (matches_reads _ _ _ E); auto using OneMoreRead, NoReads.
      apply consistent_add; try easy. intros _. exists w. eauto 6 using prior_on_bound.
    + apply (added_is_last _ _ _ _ _ HE1).
    + apply label_add. auto.
    + intros. apply Hfree. lia.
    + intros y e Hy [He | [_ He%Nat.eqb_eq]]%events_add; [auto | now destruct Hy].
    + exists E'. split; [|assumption]. now apply PR_ReadAny, ReadAny with w.
Qed.

Theorem local_completeness ψ E ts st ts' : shaped τ E 0 -> describes ψ E ts -> execute τ M ts st ts' ->
  (forall x t, prom ts' t -> writes M t x -> coh ts' x < t) ->
  exists ψ' E', rule τ E st E' /\ describes ψ' E' ts'.
Proof.
  intros Hshaped Hdescribes Hexecute Hcertified. pose proof (shaped_ordered _ _ _ Hshaped) as HE.
  destruct st; [eauto using load_complete | eauto using store_complete | ..];
    destruct Hdescribes as [H Hcoh]; pose proof (matches_memory _ _ _ _ _ H); invert Hexecute; exists ψ; eexists;
    (split; [constructor | split; [|intros y d [Hd | [_ [=]]]%events_add; now apply Hcoh]]).
  - apply matches_register; auto using consistent_add_local.
  - apply matches_fence; auto using consistent_add_local.
  - now rewrite <- (evaluate_agrees _ _ _ _ _ _ H).
  - apply matches_assume; auto using consistent_add_local.
Qed.

End LocalCompleteness.
