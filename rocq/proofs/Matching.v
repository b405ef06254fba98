(** If a state matches an assertion, the state after an operational rule matches the assertion after the proof rule.
    Soundness and completeness share these lemmas. *)

From Litflow Require Export Latest Runs.

Section Matching.
Context {I : Initial}.
Variables (τ : tid) (ψ : event -> timestamp) (M : memory).

Lemma evaluate_agrees E ts e : matches ψ E τ ts M -> value_in (regs ts) e = evaluate E e.
Proof. intros H. apply value_ext, H. Qed.

Lemma fulfilled_add E l after t :
  fulfilled ψ (add E l after) t <-> fulfilled ψ E t \/ (fulfills l = true /\ t = ψ (size E)).
Proof.
  unfold fulfilled. setoid_rewrite events_add. split.
  - intros (e & [He | [-> Hl]] & <-); eauto.
  - intros [(e & He & <-) | [Hl ->]]; eauto.
Qed.

(** An event with label l, to which w is the latest prior timestamp, raises the views that count l. *)
Record advances (l : label) (t w : timestamp) (ts ts' : tstate) : Prop := {
  raised (A : actions) v := if A l then max v w else v;
  advances_prom : forall u, prom ts' u <-> prom ts u /\ (fulfills l = true -> u <> t);
  advances_C : v_C ts' = raised tests (v_C ts);
  advances_coh : forall x, coh ts' x = raised (fulfills_on x ∪ bars_from x) (coh ts x);
  advances_wOld : v_wOld ts' = raised fulfills (v_wOld ts);
  advances_wNew : v_wNew ts' = raised fences (v_wNew ts);
  advances_register : forall a, snd (regs ts' a) = raised (bars_of [a]) (snd (regs ts a));
  advances_read : v_read ts' = raised (fences ∪ bars) (v_read ts);
  advances_values : forall a, fst (regs ts' a) =
    match l with Bar b _ v => if a =? b then v else fst (regs ts a) | _ => fst (regs ts a) end
}.

Ltac advances := split; unfold either; cbn; intros; compare_all; subst; cbn; try easy; try lia; intuition congruence.

Lemma matches_add E l after w ts ts' :
  ordered E -> matches ψ E τ ts M -> consistent ψ (add E l after) M ->
  latest ψ (add E l after) (eq (size E)) w -> advances l (ψ (size E)) w ts ts' -> matches ψ (add E l after) τ ts' M.
Proof.
  intros HE [_ Hpromises [] Hvalues] HM Hw [raised Hprom HC Hcoh HwOld HwNew Hregister Hread Hvalue]. split.
  - exact HM.
  - intros t. rewrite Hprom, Hpromises, fulfilled_add. tauto.
  - split; intros; rewrite ?HC, ?Hcoh, ?HwOld, ?HwNew, ?Hregister, ?Hread; apply view_add; auto.
  - intros a. now rewrite Hvalue, register_add, Hvalues.
Qed.

Lemma matches_add_local E l A w ts ts' :
  ordered E -> matches ψ E τ ts M -> consistent ψ (add E l (events E A)) M -> in_memory l = false ->
  view ψ E A w -> advances l (ψ (size E)) w ts ts' -> matches ψ (add E l (events E A)) τ ts' M.
Proof.
  intros HE H HM Hl Hw. apply matches_add; auto. apply latest_added_local; auto. apply HM.
Qed.

Lemma matches_restrict E source x bar ts :
  matches ψ E τ ts M -> consistent ψ (restrict E source x bar) M -> matches ψ (restrict E source x bar) τ ts M.
Proof. intros [_ ? [] ?] HM. split; [exact HM | | split |]; assumption. Qed.

Lemma adds_reads_ordered E E' : ordered E -> adds_reads E E' -> ordered E'.
Proof. intros HE. induction 1; [exact HE | now apply ordered_add]. Qed.

Lemma matches_reads E E' ts :
  ordered E -> matches ψ E τ ts M -> adds_reads E E' -> consistent ψ E' M -> matches ψ E' τ ts M.
Proof.
  intros HE H. induction 1 as [|E' w after Hreads IH]; intros HM; [exact H|].
  eapply matches_add; eauto using adds_reads_ordered, consistent_mono, extends_add, latest_added_memory. advances.
Qed.

Lemma matches_fulfill E ts x v after :
  ordered E -> matches ψ E τ ts M -> consistent ψ (add E (Ff (Write τ x v)) after) M -> coh ts x < ψ (size E) ->
  matches ψ (add E (Ff (Write τ x v)) after) τ (after_fulfill ts x (ψ (size E))) M.
Proof. intros HE H HM Hcoh. eapply matches_add; eauto using latest_added_memory. advances. Qed.

Lemma matches_register E ts a e :
  let E' := add E (Bar a (Computed e) (evaluate E e)) (events E (bars_of (a :: registers e))) in
  ordered E -> matches ψ E τ ts M -> consistent ψ E' M -> matches ψ E' τ (after_register ts a e) M.
Proof.
  intros E' HE H HM. pose proof (evaluate_agrees _ _ e H).
  pose proof (view_expr ψ E ts (Op Z.add (Reg a) e) (matches_views _ _ _ _ _ H)) as Hview. cbn in Hview.
  assert (max (snd (regs ts a)) (view_in (regs ts) e) <= v_read ts) by (eapply view_le; [exact Hview | apply H |
    subset]).
  eapply matches_add_local; eauto. advances.
Qed.

Lemma matches_assume E ts b :
  let E' := add E (Tst τ b) (events E (bars_of (registers b))) in
  ordered E -> matches ψ E τ ts M -> consistent ψ E' M -> matches ψ E' τ (after_assume ts b) M.
Proof. intros E' HE H HM. eapply matches_add_local; eauto; [apply view_expr, H | advances]. Qed.

(** Every rd flows to a bar, so v_read and v_wOld cover all that a fence is after. *)
Lemma view_all_but_tests E ts : shaped τ E 0 -> matches ψ E τ ts M ->
  view ψ E all_but_tests (max (v_read ts) (v_wOld ts)).
Proof.
  intros HE [HM _ Hviews _].
  destruct (view_either _ _ _ _ _ _ (view_read _ _ _ Hviews) (view_wOld _ _ _ Hviews)) as [Hle Hmax]. split.
  - intros m (Hm & e & (l & Hl & Hnot) & Hme).
    destruct ((fences ∪ bars ∪ fulfills) l) eqn:Hcovered; [apply Hle; split; eauto using events_intro|].
    destruct l; try discriminate.
    + apply (ini_once _ HE) in Hl. subst e.
      destruct Hme as [-> | Hme%(flows_forward _ _ _ HE)]; [rewrite (starts_at_zero _ _ _ HM)|]; lia.
    + destruct (read_flows_to_bar _ _ e HE) as (bar & Hbar & Hflows); [eapply events_intro; eauto|].
      apply Hle. split; [exact Hm|]. exists bar. rewrite !events_either. split; [auto|].
      destruct Hme as [->|]; eauto using flows_trans.
  - destruct Hmax as [|(m & (Hm & e & He & Hme) & Hv)]; [auto | right]. exists m. repeat split; auto.
    exists e. split; [|exact Hme]. apply (events_subset _ _ _ _ He). subset.
Qed.

Lemma matches_fence E ts :
  let E' := add E (Fnc τ) (events E all_but_tests) in
  shaped τ E 0 -> matches ψ E τ ts M -> consistent ψ E' M -> matches ψ E' τ (after_fence ts) M.
Proof.
  intros E' HE H HM. assert (v_wNew ts <= v_read ts) by (eapply view_le; try apply H; subset).
  eapply matches_add_local; eauto using view_all_but_tests, shaped_ordered. advances.
Qed.

(** What a load's bar is after comes to v_post. *)
Lemma view_before_bar E ts x source : matches ψ E τ ts M -> is_last E (events E (on x)) source ->
  view ψ E (on x ∪ fences ∪ bars) (max (ψ source) (v_read ts)).
Proof.
  intros H Hlast. eapply view_join; [eapply view_on; [apply H | exact Hlast] | apply H|].
  intros l. unfold either. now rewrite orb_assoc.
Qed.

Lemma matches_bar E ts a x v source :
  ordered E -> matches ψ E τ ts M -> is_last E (events E (on x)) source -> consistent ψ (add_bar E a x v) M ->
  matches ψ (add_bar E a x v) τ (after_read ts a x v (ψ source)) M.
Proof.
  intros HE H Hlast HM. assert (snd (regs ts a) <= v_read ts) by (eapply view_le; try apply H; subset).
  eapply matches_add_local; eauto using view_before_bar. advances.
Qed.

Lemma matches_unique E ts us : matches ψ E τ ts M -> matches ψ E τ us M -> same_state ts us.
Proof.
  assert (unique : forall A u v, view ψ E A u -> view ψ E A v -> u = v).
  { intros. apply Nat.le_antisymm; eapply view_le; eauto; easy. }
  intros [_ Hprom [] Hvalues] [_ Hprom' [] Hvalues']. split; [intros t; now rewrite Hprom, Hprom'|].
  repeat split; eauto. intros a. apply injective_projections; [congruence | eauto].
Qed.

End Matching.

Lemma matches_ini {I : Initial} τ ψ M promises : ψ 0 = 0 -> (forall t, promises t <-> owns M τ t) ->
  matches ψ ini τ (promised promises) M.
Proof.
  intros Hzero Hpromises. split; [split; try easy | | split; intros; now apply view_ini | reflexivity].
  - intros [|[|e]] w []; discriminate.
  - intros d e _ _ H%(flows_forward _ _ _ ordered_ini). cbn in H. lia.
  - intros t. cbn. rewrite Hpromises. split; [|tauto]. split; [assumption|].
    intros ([|[|e]] & (l & Hl & Hff) & _); invert Hl. discriminate.
Qed.

(** Only the timestamps of ini, rd and ff events matter. *)
Section SameStamps.
Variables (ψ ψ' : event -> timestamp) (E : structure).
Hypothesis (HE : ordered E) (Hsame : forall e, events E in_memory e -> ψ' e = ψ e).

Lemma consistent_same M : consistent ψ E M -> consistent ψ' E M.
Proof.
  intros HM. split.
  - rewrite Hsame; [apply HM | apply (on_in_memory _ 0), ini_on, HE].
  - intros e w Hw. rewrite Hsame; [now apply HM | destruct Hw; eapply events_intro; eauto].
  - intros d e Hd He. rewrite !Hsame by assumption. now apply HM.
  - intros d x f t H. destruct (restriction_ends _ HE _ _ _ H). rewrite !Hsame by assumption. now apply HM.
Qed.

Lemma latest_same_stamps these v : latest ψ E these v -> latest ψ' E these v.
Proof.
  intros [Hle Hmax]. split.
  - intros m Hm. rewrite Hsame by apply Hm. auto.
  - destruct Hmax as [|(m & Hm & Hv)]; [auto | right]. exists m. now rewrite Hsame by apply Hm.
Qed.

Lemma fulfilled_same t : fulfilled ψ' E t <-> fulfilled ψ E t.
Proof.
  assert (H : forall e, events E fulfills e -> ψ' e = ψ e).
  { intros e He. apply Hsame, (events_subset _ _ _ _ He). subset. }
  split; intros (e & He & <-); exists e; now rewrite H.
Qed.

Lemma matches_same {I : Initial} τ ts M : matches ψ E τ ts M -> matches ψ' E τ ts M.
Proof.
  intros [HM Hpromises Hviews Hvalues]. split; [now apply consistent_same | | | exact Hvalues].
  - intros t. now rewrite fulfilled_same.
  - split; intros; apply latest_same_stamps, Hviews.
Qed.

End SameStamps.
