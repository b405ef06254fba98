(** Two reachable states that have no outline once a repair is undone. The checker shows that they are reachable. *)

From Litflow Require Export CheckSound Soundness Misreadings.
Import Errata.
Local Existing Instance zeros.

(** * Certificates for straight code *)

Definition straight_thread (steps : list (operation * read)) : thread_proof := {|
  instructions := map (fun step => Do (fst step)) steps ++ [End];
  moves := map (fun step => {| alternative := 0; source := snd step |}) steps |}.

Definition outline_certificate threads pairing write_order : certificate :=
  Build_certificate [] [] (map straight_thread threads) pairing write_order [] (Int 1).

Lemma certified_reachable threads pairing write_order paths finals M :
  let it := outline_certificate threads pairing write_order in
  check_outline it = Some (paths, finals, M) -> reachable (map straight paths) (final_registers it finals) M.
Proof. intros it [_ H]%check_outline_sound. now apply provable_reachable. Qed.

Ltac certify threads pairing write_order :=
  do 2 eexists; split;
    [eapply (certified_reachable threads pairing write_order [_; _]); vm_compute; reflexivity | now vm_compute].

Lemma sb_dmbs_reachable : can reachable sb_dmbs sb_dmbs_outcome.
Proof.
  certify [ [(DoStore x (Int 1), Existing); (DoDmb, Existing); (DoLoad a y, Any (Write 1 y 1))];
            [(DoStore y (Int 1), Existing); (DoDmb, Existing); (DoLoad b x, Any (Write 0 x 1))] ]
    [(Node 0 3, Node 1 1); (Node 1 3, Node 0 1)] [Node 0 1; Node 1 1].
Qed.

Lemma restriction_is_no_flow_reachable : can reachable restriction_is_no_flow restriction_is_no_flow_outcome.
Proof.
  certify [ [(DoStore x (Int 1), Existing); (DoLoad a y, Any (Write 1 y 1)); (DoLoad b x, Existing)];
            [(DoStore y (Int 1), Existing); (DoDmb, Existing); (DoLoad c x, Existing)] ]
    [(Node 0 2, Node 1 1)] [Node 1 1; Node 0 1].
Qed.

(** * What any outline of these threads is like *)

Lemma outline_three R E st1 st2 st3 E3 : outline R E (straight [st1; st2; st3]) E3 ->
  exists E1 E2, R E st1 E1 /\ R E1 st2 E2 /\ R E2 st3 E3.
Proof. cbn. intros. repeat match goal with H : outline _ _ _ _ |- _ => invert H end. eauto. Qed.

(** The only ff of E is event 1, with this write. *)
Definition stores_only (w : write) (E : structure) : Prop :=
  forall e u, label_of E e = Some (Ff u) <-> e = 1 /\ u = w.

Lemma stores_only_add w E l after : stores_only w E -> fulfills l = false -> stores_only w (add E l after).
Proof. intros H Hl e u. rewrite label_add, <- (H e u). split; [intros [|[_ <-]] |]; easy || auto. Qed.

Lemma first_store τ z E : rule τ ini (Store z (Const 1)) E -> shaped τ E 0 /\ stores_only (Write τ z 1) E.
Proof.
  intros H. split; [apply (rule_shaped _ _ _ _ (shaped_ini τ) H)|]. invert H.
  intros [|[|[|e]]] u; cbn; intuition congruence.
Qed.

Lemma fence_after_store τ w E E' : shaped τ E 0 -> stores_only w E -> rule τ E Dmb E' ->
  shaped τ E' 0 /\ stores_only w E' /\ exists fence, events E' (fences ∪ bars) fence /\ flows E' 1 fence.
Proof.
  intros HE Hw H. split; [apply (rule_shaped _ _ _ _ HE H)|]. invert H. split; [now apply stores_only_add|].
  exists (size E). split; [apply events_add; auto|].
  apply (flows_add_events _ _ _ all_but_tests); [exists (Ff w); now rewrite (Hw 1 w) | easy].
Qed.

(** What a load by any of the three rules leaves. *)
Inductive loaded (w : write) (E : structure) (r : reg) (z : loc) (E' : structure) (source : event) : Prop :=
| Loaded_from l bar :
    stores_only w E' -> label_of E' source = Some l -> on z l = true ->
    (forall q, register (labels E') q = if q =? r then value_from z l else register (labels E) q) ->
    events E' (fences ∪ bars) bar -> flows E' source bar ->
    (forall f d, events E (reads ∪ fulfills) f -> events E (fences ∪ bars) d -> flows E f d ->
       f <> source -> ~ flows E' f source -> restriction E' source z f) ->
    loaded w E r z E' source.

Lemma adds_reads_keeps w E E' : adds_reads E E' -> stores_only w E ->
  stores_only w E' /\ forall q, register (labels E') q = register (labels E) q.
Proof.
  intros H Hw. induction H as [|E' u after _ [IH Hvalues]]; [auto|].
  split; [now apply stores_only_add | intros q; now rewrite register_add].
Qed.

Lemma load_leaves τ w E r z E' : shaped τ E 0 -> stores_only w E -> rule τ E (Load r z) E' ->
  exists source, loaded w E r z E' source.
Proof.
  intros HE Hw [E1 pending source l Hreads _ _ [Hon _] Hl HE']%(rule_load_form _ _ _ _ _ HE). exists source.
  destruct (adds_reads_keeps _ _ _ Hreads Hw) as [Hw1 Hvalues]. apply adds_reads_extends in Hreads.
  set (E2 := add_bar E1 r z (value_from z l)) in *.
  assert (Hsame : labels E' = labels E2 /\ flow E' = flow E2) by now destruct HE' as [-> | [-> _]].
  destruct Hsame as [Hlabels Hflow].
  apply Loaded_from with l (size E1); unfold stores_only, events, label_of, flows; rewrite ?Hlabels, ?Hflow.
  - now apply (stores_only_add w E1 _ (fun _ => True)).
  - apply (label_add E1 _ (fun _ => True)). auto.
  - destruct Hon as (k & ? & ?). congruence.
  - intros q. unfold E2, add_bar. now rewrite register_add, Hvalues.
  - apply (events_add E1 _ (fun _ => True)). auto.
  - apply (flows_add_events _ _ _ _ _ Hon). subset.
  - intros f d Hf%(extends_events _ _ _ _ Hreads) Hd%(extends_events _ _ _ _ Hreads) Hfd%(extends_flows _ _ _ _ Hreads)
      Hother Hnot.
    destruct HE' as [-> | [-> Hafter]]; [right | destruct Hnot; apply flows_add_old; eauto using flows_trans].
    repeat split; [apply events_add; auto | exact Hother | | exact Hnot].
    apply flows_add_new with d; [rewrite !events_either in *; tauto | eapply events_bound, Hd | auto].
Qed.

(** Two threads that store once each. *)
Section TwoStores.
Variables (E : tid -> structure) (ψ : tid -> event -> timestamp) (M : memory).
Hypothesis (H : stamped 2 E ψ M) (H0 : stores_only (Write 0 x 1) (E 0)) (H1 : stores_only (Write 1 y 1) (E 1)).

Lemma two_messages τ e w : τ < 2 -> label_of (E τ) e = Some (Rd w) \/ label_of (E τ) e = Some (Ff w) ->
  (w = Write 0 x 1 /\ ψ τ e = ψ 0 1) \/ (w = Write 1 y 1 /\ ψ τ e = ψ 1 1).
Proof.
  intros Hτ (Hwriter & d & Hd & <-)%(all_consistent _ _ _ _ H τ Hτ)%(all_fulfilled _ _ _ _ H).
  destruct (writer w) as [|[|]]; [apply H0 in Hd as [-> ->] | apply H1 in Hd as [-> ->] | lia]; auto.
Qed.

End TwoStores.

(** * Without PR-ReadAny *)

(** To get 1, the load needs a new rd, which is after the fence and so after the store. *)
Lemma sb_thread τ stored r loaded E : stored <> loaded ->
  outline (without_read_any τ) ini (straight [Store stored (Const 1); Dmb; Load r loaded]) E ->
  register (labels E) r = 1%Z ->
  shaped τ E 0 /\ stores_only (Write τ stored 1) E /\
  exists e w, label_of E e = Some (Rd w) /\ location w = loaded /\ flows E 1 e.
Proof.
  intros Hdiffer (E1 & E2 & Hstore & Hfence & Hload)%outline_three Hvalue.
  destruct (first_store _ _ _ Hstore) as [HE1 Hw1].
  destruct (fence_after_store _ _ _ _ HE1 Hw1 Hfence) as (HE2 & Hw2 & fence & Hisfence & Hflows).
  assert (Hrule : rule τ E2 (Load r loaded) E) by (destruct Hload; auto using PR_ReadEx, PR_ReadNew).
  split; [apply (rule_shaped _ _ _ _ HE2 Hrule)|].
  split; [now destruct (load_leaves _ _ _ _ _ _ HE2 Hw2 Hrule) as (? & [])|].
  clear Hrule. revert Hvalue. destruct Hload as [[source l [(k & Hk & Hon) _] Hl] | [earlier w _ Hw]]; intros Hvalue.
  - exfalso. rewrite Hl in Hk. invert Hk. invert Hstore. invert Hfence. cbn in Hvalue. rewrite Nat.eqb_refl in Hvalue.
    destruct source as [|[|[|[|]]]]; invert Hl; try discriminate. now apply Nat.eqb_eq in Hon.
  - destruct (chain_ends τ E2 earlier w E2 0 HE2 (NoReads E2)) as
      (E3 & after & -> & Hreads%adds_reads_extends & _ & Hafter).
    apply (extends_events _ _ _ _ Hreads) in Hisfence. exists (size E3), w. split; [|split; [exact Hw|]].
    + apply label_add. left. apply label_add. auto.
    + apply flows_add_old, flows_add_new with fence; eauto using events_bound, extends_flows.
Qed.

Lemma sb_dmbs_unprovable : ~ can (provable_by without_read_any id) sb_dmbs sb_dmbs_outcome.
Proof.
  intros (values & M & (E & C & [Houtlines Hparallel] & Hmemory & Hvalues) & Ha & Hb). cbn [length sb_dmbs] in *.
  rewrite <- Hvalues in Ha, Hb by lia.
  apply (sb_thread 0 x a y) in Ha as (HE0 & Hw0 & e0 & w0 & Hl0 & Hy & Hflows0); [|easy | apply (Houtlines 0); lia].
  apply (sb_thread 1 y b x) in Hb as (HE1 & Hw1 & e1 & w1 & Hl1 & Hx & Hflows1); [|easy | apply (Houtlines 1); lia].
  assert (H : stamped 2 E (stamp E C) M).
  { apply parallel_stamped; auto. intros [|[|]] ?; [destruct HE0 as [[]] | destruct HE1 as [[]] | lia]; auto. }
  pose proof (proj2 (Hw0 1 _) (conj eq_refl eq_refl)). pose proof (proj2 (Hw1 1 _) (conj eq_refl eq_refl)).
  apply (all_consistent _ _ _ _ H) in Hflows0, Hflows1; eauto using events_intro.
  destruct (two_messages _ _ _ H Hw0 Hw1 0 e0 w0) as [[-> _] | [_ ?]]; auto; [easy|].
  destruct (two_messages _ _ _ H Hw0 Hw1 1 e1 w1) as [[_ ?] | [-> _]]; auto; [lia | easy].
Qed.

(** * If a restriction adds a flow *)

Section AddingFlows.
Variables (E : tid -> structure) (ψ : tid -> event -> timestamp) (M : memory).
Hypothesis (H : stamped 2 E ψ M) (H0 : stores_only (Write 0 x 1) (E 0)) (H1 : stores_only (Write 1 y 1) (E 1)).

(** Thread 0 restricts from its ff on x to its rd of y. *)
Lemma reader_restricts E1 E2 source :
  shaped 0 E1 0 -> stores_only (Write 0 x 1) E1 -> rule 0 E1 (Load a y) E2 ->
  loaded (Write 0 x 1) E1 a y E2 source -> rule 0 E2 (Load b x) (E 0) ->
  register (labels (E 0)) a = 1%Z -> register (labels (E 0)) b = 1%Z ->
  exists f, restriction (E 0) 1 x f /\ ψ 0 f = ψ 1 1.
Proof.
  intros HE1 Hw1 Hfirst [la bar Hw2 Hla Hona Hvaluesa Hbar Hflows _] Hsecond Ha Hb.
  destruct (rule_shaped _ _ _ _ HE1 Hfirst) as [HE2 _], (rule_shaped _ _ _ _ HE2 Hsecond) as [HE Hextends].
  destruct (load_leaves _ _ _ _ _ _ HE2 Hw2 Hsecond) as (own & [lb _ _ Hlb Honb Hvaluesb _ _ Hrestricts]).
  rewrite Hvaluesb in Ha, Hb. rewrite Hvaluesa in Ha. cbn in Ha, Hb.
  pose proof (keeps_labels _ _ Hextends _ _ Hla) as Hla'. pose proof (proj2 (H0 1 _) (conj eq_refl eq_refl)) as Hstore.
  assert (own = 1) as ->.
  { apply (shaped_injective _ _ _ (ψ 0) M _ _ HE); [apply H; lia | | eapply events_intro; eauto |].
    - eapply on_in_memory, events_intro; eauto.
    - destruct lb as [|w|w| | |]; try discriminate; destruct (two_messages _ _ _ H H0 H1 0 own w) as [[] | [-> _]];
        easy || auto. }
  destruct la as [|w|w| | |]; try discriminate; [|apply Hw2 in Hla as [_ ->]; discriminate].
  exists source. split.
  - apply Hrestricts with bar; auto; [eapply events_intro; eauto | congruence|].
    intros Hback%(flows_forward _ _ _ HE). replace source with 0 in Hla by lia. now rewrite (ini_first _ HE2) in Hla.
  - destruct (two_messages _ _ _ H H0 H1 0 source w) as [[-> _] | []]; easy || auto.
Qed.

(** Thread 1 reads ini past its own ff on y, so x is written no earlier than y. *)
Lemma fenced_reader_orders E2 fence :
  shaped 1 E2 0 -> stores_only (Write 1 y 1) E2 -> events E2 (fences ∪ bars) fence -> flows E2 1 fence ->
  rule 1 E2 (Load c x) (E 1) -> register (labels (E 1)) c = 0%Z -> ψ 1 1 <= ψ 0 1.
Proof.
  intros HE2 Hw2 Hfence Hflows Hload Hc. destruct (rule_shaped _ _ _ _ HE2 Hload) as [HE _].
  destruct (load_leaves _ _ _ _ _ _ HE2 Hw2 Hload) as (source & [l _ _ Hl Hon Hvalues _ _ Hrestricts]).
  rewrite Hvalues in Hc. cbn in Hc.
  assert (source = 0) as ->.
  { destruct l as [|w|w| | |]; try discriminate; [now apply (ini_once _ HE) | ..];
      destruct (two_messages _ _ _ H H0 H1 1 source w) as [[-> _] | [-> _]]; easy || auto. }
  assert (Hrestriction : restriction (E 1) 0 x 1).
  { apply Hrestricts with fence; auto; [exists (Ff (Write 1 y 1)); now rewrite (Hw2 1 _)|].
    intros Hback%(flows_forward _ _ _ HE). lia. }
  assert (Hx : message M (ψ 0 1) = Some (Write 0 x 1)) by (apply (all_consistent _ _ _ _ H); [lia | right; now apply
    H0]).
  pose proof (all_consistent _ _ _ _ H 1 (le_n 2)) as HM. destruct (le_lt_dec (ψ 1 1) (ψ 0 1)); [assumption|].
  destruct (preserves_restrictions _ _ _ HM _ _ _ (ψ 0 1) Hrestriction); [|eexists; eauto].
  rewrite (starts_at_zero _ _ _ HM). apply message_bound in Hx. lia.
Qed.

End AddingFlows.

Lemma restriction_is_no_flow_unprovable :
  ~ can (provable_by rule adding_flows) restriction_is_no_flow restriction_is_no_flow_outcome.
Proof.
  intros (values & M & (E & C & [Houtlines Hparallel] & Hmemory & Hvalues) & Ha & Hb & Hc).
  cbn [length restriction_is_no_flow] in *. rewrite <- Hvalues in Ha, Hb, Hc by lia.
  assert (Hshaped : forall τ, τ < 2 -> shaped τ (E τ) 0) by eauto using derived_shaped.
  assert (Hflowing : stamped 2 (fun τ => adding_flows (E τ)) (stamp E C) M).
  { apply (parallel_stamped 2 (fun τ => adding_flows (E τ))); auto. intros τ [[]]%Hshaped. auto. }
  assert (H : stamped 2 E (stamp E C) M).
  { destruct Hflowing as [Hconsistent Hfulfilled]. split; [|exact Hfulfilled].
    intros τ Hτ%Hconsistent. apply (consistent_mono _ _ _ Hτ). split; [|left|]; auto. }
  destruct (outline_three _ _ _ _ _ _ (Houtlines 0 (le_S _ _ (le_n 1)))) as
    (A1 & A2 & [HA1 Hw1]%first_store & Hloada & Hloadb).
  destruct (load_leaves _ _ _ _ _ _ HA1 Hw1 Hloada) as (source & Hsource).
  assert (H0 : stores_only (Write 0 x 1) (E 0)).
  { destruct Hsource as [? ? Hw2].
    now destruct (load_leaves _ _ _ _ _ _ (proj1 (rule_shaped _ _ _ _ HA1 Hloada)) Hw2 Hloadb) as (? & []). }
  destruct (outline_three _ _ _ _ _ _ (Houtlines 1 (le_n 2))) as (B1 & B2 & [HB1 Hu1]%first_store & Hdmb & Hloadc).
  destruct (fence_after_store _ _ _ _ HB1 Hu1 Hdmb) as (HB2 & Hu2 & fence & Hfence & Hflows).
  assert (H1 : stores_only (Write 1 y 1) (E 1)) by now destruct (load_leaves _ _ _ _ _ _ HB2 Hu2 Hloadc) as (? & []).
  pose proof (fenced_reader_orders _ _ _ H H0 H1 _ _ HB2 Hu2 Hfence Hflows Hloadc Hc).
  destruct (reader_restricts _ _ _ H H0 H1 _ _ _ HA1 Hw1 Hloada Hsource Hloadb Ha Hb) as (f & Hrestriction & Hf).
  destruct (restriction_ends _ (Hshaped 0 (le_S _ _ (le_n 1))) _ _ _ Hrestriction).
  enough (stamp E C 0 1 < stamp E C 0 f) by lia.
  apply (all_consistent _ _ _ _ Hflowing); auto. apply t_step. right. eauto.
Qed.
