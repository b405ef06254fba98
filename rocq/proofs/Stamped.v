(** Parallel in terms of timestamps: it holds exactly when one memory is consistent with all the assertions, and has
    no message but their ff events. *)

From Litflow Require Export Matching Parallel.

Record stamped (n : nat) (E : tid -> structure) (ψ : tid -> event -> timestamp) (M : memory) : Prop := {
  all_consistent : forall τ, τ < n -> consistent (ψ τ) (E τ) M;
  all_fulfilled : forall t w, message M t = Some w ->
    writer w < n /\ exists e, label_of (E (writer w)) e = Some (Ff w) /\ ψ (writer w) e = t
}.

Lemma fulfilled_dec ψ E t : fulfilled ψ E t \/ ~ fulfilled ψ E t.
Proof.
  destruct (finite_search (size E) (fun e => events E fulfills e /\ ψ e = t)) as [(e & _ & H) | H].
  - intros e. destruct (events_dec E fulfills e), (Nat.eq_dec (ψ e) t); tauto.
  - left. now exists e.
  - right. intros (e & He). apply (H e); [eapply events_bound|]; apply He.
Qed.

Lemma finished_stamped {I : Initial} n E ψ M ts :
  (forall τ, τ < n -> matches (ψ τ) (E τ) τ (ts τ) M) -> (forall τ, τ < n -> no_promises (ts τ)) ->
  (forall t w, message M t = Some w -> writer w < n) -> stamped n E ψ M.
Proof.
  intros Hmatches Hdone Hwriters. split; [intros τ Hτ; now apply Hmatches|].
  intros t w Hw. pose proof (Hwriters t w Hw) as Hτ. split; [exact Hτ|].
  destruct (fulfilled_dec (ψ (writer w)) (E (writer w)) t) as [(e & ([] & Hl & Hff) & <-) | Hopen]; try discriminate.
  - exists e. split; [|reflexivity].
    rewrite (preserves_content _ _ _ (matches_memory _ _ _ _ _ (Hmatches _ Hτ)) e _ (or_intror Hl)) in Hw. congruence.
  - destruct (Hdone _ Hτ t). apply (Hmatches _ Hτ). split; [now exists w | exact Hopen].
Qed.

Lemma index_nth m nodes : In m nodes -> nth_error nodes (index m nodes) = Some m.
Proof.
  induction nodes as [|first rest IH]; cbn; [easy|]. destruct (node_eq_dec m first); cbn; intuition congruence.
Qed.

Lemma nth_index m nodes i : NoDup nodes -> nth_error nodes i = Some m -> index m nodes = i.
Proof.
  intros Honce H. symmetry. apply (NoDup_nth_error nodes); [exact Honce | apply nth_error_Some; congruence|].
  rewrite index_nth; eauto using nth_error_In.
Qed.

Lemma Forall2_nth_left {A B} (R : A -> B -> Prop) l k i a :
  Forall2 R l k -> nth_error l i = Some a -> exists b, nth_error k i = Some b /\ R a b.
Proof. intros H. revert i. induction H; intros [|i]; cbn; try easy; auto. intros [= <-]. eauto. Qed.

Lemma Forall2_nth_right {A B} (R : A -> B -> Prop) l k i b :
  Forall2 R l k -> nth_error k i = Some b -> exists a, nth_error l i = Some a /\ R a b.
Proof. intros H. revert i. induction H; intros [|i]; cbn; try easy; auto. intros [= <-]. eauto. Qed.

Lemma Forall2_total {A B} (R : A -> B -> Prop) l : (forall a, In a l -> exists b, R a b) -> exists k, Forall2 R l k.
Proof.
  induction l as [|a l IH]; intros H; [eauto|]. destruct (H a) as [b Hb], IH as [k Hk]; cbn in *; eauto.
Qed.

Lemma is_fulfill_unique n E m w w' : is_fulfill n E m w -> is_fulfill n E m w' -> w = w'.
Proof. intros (τ & e & -> & _ & H) (τ' & e' & [= <- <-] & _ & H'). congruence. Qed.

Lemma merged_flows n E C τ d e :
  τ < n -> flows (E τ) d e -> clos_trans _ (merged_flow n E C) (merged E C τ d) (merged E C τ e).
Proof. intros Hτ. induction 1; [apply t_step; now constructor | eapply t_trans; eauto]. Qed.

Lemma memory_exists n E C : interference_free n E C -> exists M, is_memory_of n E C M.
Proof. intros H. apply Forall2_total. intros m. apply H. Qed.

(** What follows from the pairing and the list of writes alone, before any flow is looked at. *)
Section Listed.
Variables (n : nat) (E : tid -> structure) (C : configuration) (M : memory).
Hypothesis Hpaired : forall τ e w, τ < n -> label_of (E τ) e = Some (Rd w) -> is_fulfill n E (partner C τ e) w.
Hypothesis Honce : NoDup (order C).
Hypothesis Htotal : forall m, In m (order C) <-> exists w, is_fulfill n E m w.
Hypothesis Hmemory : is_memory_of n E C M.

Lemma position_fulfill m w : is_fulfill n E m w -> position C m = S (index m (order C)).
Proof. now intros (τ & e & -> & _). Qed.

Lemma message_at_position m w : is_fulfill n E m w -> message M (position C m) = Some w.
Proof.
  intros H. rewrite (position_fulfill _ _ H). cbn.
  destruct (Forall2_nth_left _ _ _ _ _ Hmemory (index_nth m _ (proj2 (Htotal m) (ex_intro _ w H)))) as (w' & -> & H').
  f_equal. eapply is_fulfill_unique; eauto.
Qed.

Lemma position_of_message t w : message M t = Some w -> exists m, is_fulfill n E m w /\ position C m = t.
Proof.
  destruct t as [|i]; [easy|]. intros (m & Hm & H)%(Forall2_nth_right _ _ _ _ _ Hmemory).
  exists m. split; [exact H|]. rewrite (position_fulfill _ _ H). f_equal. now apply nth_index.
Qed.

Lemma merged_is_fulfill τ e w : τ < n -> label_of (E τ) e = Some (Rd w) \/ label_of (E τ) e = Some (Ff w) ->
  is_fulfill n E (merged E C τ e) w.
Proof. unfold merged. intros Hτ [H | H]; rewrite H; [auto | now exists τ, e]. Qed.

Lemma merged_listed τ e : τ < n -> events (E τ) in_memory e -> In (merged E C τ e) (linearisation C).
Proof.
  intros Hτ (l & Hl & Hin). destruct l as [|w|w| | |]; try discriminate.
  1: { left. unfold merged. now rewrite Hl. }
  all: right; apply Htotal; exists w; auto using merged_is_fulfill.
Qed.

(** An event is merged into the linearisation, or stays its thread's own. *)
Lemma merged_cases τ e : τ < n ->
  (events (E τ) in_memory e /\ In (merged E C τ e) (linearisation C)) \/
  (merged E C τ e = Node τ e /\ ~ In (Node τ e) (linearisation C)).
Proof.
  intros Hτ. destruct (events_dec (E τ) in_memory e) as [H | H]; [auto using merged_listed | right]. split.
  - unfold merged. destruct (label_of (E τ) e) as [[]|] eqn:Hl; auto; destruct H; eapply events_intro; eauto.
  - intros [[=] | (w & σ & d & [= <- <-] & _ & Hl)%Htotal]. apply H. eapply events_intro; eauto.
Qed.

Hypothesis Hordered : forall τ, τ < n -> ordered (E τ).
Hypothesis Hconsistent : forall τ, τ < n -> consistent (stamp E C τ) (E τ) M.

(** A path of merged flows stays among the events of one thread that are not in memory, or meets the linearisation. *)
Definition forward (m m' : node) : Prop := exists τ d e, m = Node τ d /\ m' = Node τ e /\ d < e.

Lemma path_cases m m' : clos_trans _ (merged_flow n E C) m m' -> forward m m' \/
  exists k, In k (linearisation C) /\
    clos_refl_trans _ (merged_flow n E C) m k /\ clos_refl_trans _ (merged_flow n E C) k m'.
Proof.
  assert (weaken : forall a b, clos_trans _ (merged_flow n E C) a b -> clos_refl_trans _ (merged_flow n E C) a b).
  { induction 1; [now apply rt_step | eapply rt_trans; eauto]. }
  induction 1 as [m m' Hflow | m k m' H1%weaken IH1 H2%weaken IH2].
  - pose proof (rt_step _ _ _ _ Hflow) as Hpath. destruct Hflow as [τ d e Hτ Hflow].
    destruct (merged_cases τ d Hτ) as [[_ Hd] | [Hd _]]; [right; eauto using rt_refl|].
    destruct (merged_cases τ e Hτ) as [[_ He] | [He _]]; [right; eauto using rt_refl|].
    left. exists τ, d, e. apply (Hordered τ Hτ) in Hflow. tauto.
  - destruct IH1 as [(τ & d & e & -> & -> & ?) | (j & ? & ? & ?)]; [|right; exists j; eauto using rt_trans].
    destruct IH2 as [(σ & e' & f & [= <- <-] & -> & ?) | (j & ? & ? & ?)]; [|right; exists j; eauto using rt_trans].
    left. exists τ, d, f. repeat split. lia.
Qed.

(** m comes after timestamp t: in the linearisation, or as the end of a flow in its own thread. *)
Definition is_after (t : timestamp) (m : node) : Prop :=
  (In m (linearisation C) /\ t < position C m) \/
  (~ In m (linearisation C) /\
   exists τ d e, m = Node τ e /\ events (E τ) in_memory d /\ flows (E τ) d e /\ t <= stamp E C τ d).

Lemma is_after_flow t τ k d e : τ < n -> events (E τ) in_memory k -> t <= stamp E C τ k ->
  k = d \/ flows (E τ) k d -> flow (E τ) d e -> is_after t (merged E C τ e).
Proof.
  intros Hτ Hk Ht Hkd Hflow%t_step. assert (Hke : flows (E τ) k e) by (destruct Hkd as [->|]; eauto using flows_trans).
  destruct (merged_cases τ e Hτ) as [[He Hin] | [-> Hout]]; [left | right; eauto 8].
  split; [exact Hin|]. apply (Hconsistent τ Hτ) in Hke; auto. unfold stamp in *. lia.
Qed.

Lemma path_is_after m m' :
  In m (linearisation C) -> clos_trans _ (merged_flow n E C) m m' -> is_after (position C m) m'.
Proof.
  intros Hm H%clos_trans_tn1. induction H as [m' Hflow | k m' Hflow _ IH]; destruct Hflow as [τ d e Hτ Hflow];
    destruct (merged_cases τ d Hτ) as [[Hd Hin] | [Hown Hout]]; try rewrite Hown in *; try contradiction.
  - apply (is_after_flow _ τ d d); auto.
  - destruct IH as [[_ IH] | [IH _]]; [|contradiction]. apply (is_after_flow _ τ d d); auto. unfold stamp. lia.
  - destruct IH as [[IH _] | (_ & σ & k & d' & [= <- <-] & ? & ? & ?)]; [contradiction|].
    apply (is_after_flow _ τ k d); auto.
Qed.

Lemma listed_interference_free :
  (forall τ d e, τ < n -> events (E τ) reads d -> events (E τ) reads e -> stamp E C τ d = stamp E C τ e -> d = e) ->
  interference_free n E C.
Proof.
  intros Hinjective.
  assert (Hflows : forall m m', In m (linearisation C) -> In m' (linearisation C) ->
    clos_trans _ (merged_flow n E C) m m' -> position C m < position C m').
  { intros m m' Hm Hm' [[] | []]%(path_is_after _ _ Hm); tauto. }
  split; auto.
  - intros τ d e Hτ Hd He Hsame. apply (Hinjective τ); auto. unfold stamp, merged.
    destruct Hd as ([] & -> & ?), He as ([] & -> & ?); try discriminate. now rewrite Hsame.
  - intros m Hcycle.
    destruct (path_cases _ _ Hcycle) as [(τ & d & e & -> & [= ->] & ?) | (k & Hk & Hto & Hfrom)]; [lia|].
    apply (Nat.lt_irrefl (position C k)), Hflows; auto. apply clos_rt_t with m; [exact Hfrom|].
    clear Hfrom Hk. apply clos_rt_rtn1 in Hto. induction Hto; eauto using t_trans, t_step.
  - intros τ d x f m w Hτ Hrestriction Hm%message_at_position Hbetween Hx.
    apply (preserves_restrictions _ _ _ (Hconsistent τ Hτ) _ _ _ _ Hrestriction Hbetween). now exists w.
Qed.

End Listed.

(** What Parallel needs to know about an assertion of thread τ. *)
Definition is_own (τ : tid) (E : structure) : Prop :=
  ordered E /\ forall e w, label_of E e = Some (Ff w) -> writer w = τ.

Lemma shaped_is_own τ E : shaped τ E 0 -> is_own τ E.
Proof. now intros []. Qed.

Theorem parallel_stamped n E C M :
  (forall τ, τ < n -> label_of (E τ) 0 = Some Ini /\ forall e w, label_of (E τ) e = Some (Ff w) -> writer w = τ) ->
  interference_free n E C -> is_memory_of n E C M -> stamped n E (stamp E C) M.
Proof.
  intros Hown [Hpaired _ _ Honce Htotal Hflows Hrestrictions] Hmemory. split.
  - intros τ Hτ. split.
    + unfold stamp, merged. now rewrite (proj1 (Hown τ Hτ)).
    + intros e w Hw. eapply message_at_position, merged_is_fulfill; eauto.
    + intros d e Hd He H. apply Hflows; eauto using merged_listed, merged_flows.
    + intros d x f t H Ht (w & (m & Hm & <-)%(position_of_message n E C M Honce Hmemory) & Hx).
      eapply Hrestrictions; eauto.
  - intros t w (m & (τ & e & -> & Hτ & Hl) & <-)%(position_of_message n E C M Honce Hmemory).
    rewrite (proj2 (Hown τ Hτ) _ _ Hl). split; [exact Hτ|]. exists e. unfold stamp, merged. now rewrite Hl.
Qed.

Definition injective_on_memory (ψ : event -> timestamp) (E : structure) : Prop :=
  forall d e, events E in_memory d -> events E in_memory e -> ψ d = ψ e -> d = e.

(** The configuration of a memory: [at_time t] is the ff with timestamp t, and so the partner of each rd with it. *)
Section OfMemory.
Variables (n : nat) (E : tid -> structure) (ψ : tid -> event -> timestamp) (M : memory) (at_time : timestamp -> node).
Hypothesis Hown : forall τ, τ < n -> is_own τ (E τ).
Hypothesis Hinjective : forall τ, τ < n -> injective_on_memory (ψ τ) (E τ).
Hypothesis Hconsistent : forall τ, τ < n -> consistent (ψ τ) (E τ) M.
Hypothesis Hat : forall t w, message M t = Some w ->
  exists τ e, at_time t = Node τ e /\ τ < n /\ label_of (E τ) e = Some (Ff w) /\ ψ τ e = t.

Definition of_memory : configuration :=
  {| partner τ e := at_time (ψ τ e); order := map (fun i => at_time (S i)) (seq 0 (length M)) |}.

Lemma at_time_fulfills t w : message M t = Some w -> is_fulfill n E (at_time t) w.
Proof. intros (τ & e & ? & ? & ? & _)%Hat. now exists τ, e. Qed.

Lemma at_own_time τ e w : τ < n -> label_of (E τ) e = Some (Ff w) -> at_time (ψ τ e) = Node τ e.
Proof.
  intros Hτ Hl. destruct (Hat (ψ τ e) w) as (σ & d & -> & Hσ & Hd & Hsame); [apply Hconsistent; auto|].
  assert (σ = τ) as -> by now rewrite <- (proj2 (Hown τ Hτ) _ _ Hl), <- (proj2 (Hown σ Hσ) _ _ Hd).
  f_equal. apply (Hinjective τ Hτ); auto; eapply events_intro; eauto.
Qed.

Lemma order_nth i m :
  nth_error (order of_memory) i = Some m <-> m = at_time (S i) /\ exists w, message M (S i) = Some w.
Proof.
  cbn. rewrite nth_error_map. destruct (nth_error M i) eqn:Hi.
  - assert (i < length M) by (apply nth_error_Some; congruence).
    rewrite (nth_error_nth' _ 0), seq_nth by now rewrite ?seq_length. cbn.
    split; [intros [= <-] | intros [-> _]]; eauto.
  - apply nth_error_None in Hi. rewrite (proj2 (nth_error_None _ _)) by now rewrite seq_length.
    split; [easy | now intros [_ []]].
Qed.

Lemma of_memory_once : NoDup (order of_memory).
Proof.
  apply NoDup_nth_error. intros i j Hi%nth_error_Some Hsame. destruct (nth_error _ i) as [m|] eqn:Hm in *; [|easy].
  symmetry in Hsame. apply order_nth in Hm as (-> & w & (τ & e & ? & _ & _ & ?)%Hat).
  apply order_nth in Hsame as (? & w' & (σ & d & ? & _ & _ & ?)%Hat). congruence.
Qed.

Lemma of_memory_total m : In m (order of_memory) <-> exists w, is_fulfill n E m w.
Proof.
  split.
  - intros (i & (-> & w & Hw)%order_nth)%In_nth_error. eauto using at_time_fulfills.
  - intros (w & τ & e & -> & Hτ & Hl). rewrite <- (at_own_time τ e w Hτ Hl).
    assert (Hw : message M (ψ τ e) = Some w) by (apply Hconsistent; auto).
    destruct (ψ τ e) as [|i]; [easy|]. apply (nth_error_In _ i), order_nth. eauto.
Qed.

Lemma of_memory_lists : is_memory_of n E of_memory M.
Proof.
  assert (H : forall N k, (forall i w, nth_error N i = Some w -> is_fulfill n E (at_time (S (k + i))) w) ->
    Forall2 (is_fulfill n E) (map (fun i => at_time (S i)) (seq k (length N))) N).
  { induction N as [|w N IH]; intros k H; constructor.
    - rewrite <- (Nat.add_0_r k). now apply H.
    - apply IH. intros i u Hu. rewrite Nat.add_succ_comm. now apply H. }
  apply H. intros i w Hw. now apply at_time_fulfills.
Qed.

Lemma of_memory_stamps τ e : τ < n -> events (E τ) in_memory e -> stamp E of_memory τ e = ψ τ e.
Proof.
  assert (Hposition : forall t w, message M t = Some w -> position of_memory (at_time t) = t).
  { intros t w Hw. rewrite (position_fulfill n E _ _ _ (at_time_fulfills _ _ Hw)). destruct t; [easy|].
    f_equal. apply nth_index; [apply of_memory_once | apply order_nth; eauto]. }
  intros Hτ (l & Hl & Hin). unfold stamp, merged. rewrite Hl. destruct l as [|w|w| | |]; try discriminate.
  - rewrite (ini_once _ (proj1 (Hown τ Hτ)) _ Hl). symmetry. now apply Hconsistent.
  - apply (Hposition _ w), Hconsistent; auto.
  - rewrite <- (at_own_time τ e w Hτ Hl). apply (Hposition _ w), Hconsistent; auto.
Qed.

Lemma of_memory_interference_free : interference_free n E of_memory.
Proof.
  apply listed_interference_free with M; auto using of_memory_once, of_memory_total, of_memory_lists.
  - intros τ e w Hτ Hl. apply at_time_fulfills, Hconsistent; auto.
  - apply Hown.
  - intros τ Hτ. apply (consistent_same (ψ τ)); auto using of_memory_stamps. now apply Hown.
  - intros τ d e Hτ Hd He. apply (events_subset _ _ in_memory) in Hd, He; try subset.
    rewrite !of_memory_stamps by assumption. now apply Hinjective.
Qed.

End OfMemory.

Theorem stamped_parallel n E ψ M :
  (forall τ, τ < n -> is_own τ (E τ)) -> (forall τ, τ < n -> injective_on_memory (ψ τ) (E τ)) -> stamped n E ψ M ->
  exists C, interference_free n E C /\ is_memory_of n E C M /\
    forall τ e, τ < n -> events (E τ) in_memory e -> stamp E C τ e = ψ τ e.
Proof.
  intros Hown Hinjective [Hconsistent Hfulfilled].
  destruct (finite_choice Start (S (length M)) (fun t m => forall w, message M t = Some w ->
    exists τ e, m = Node τ e /\ τ < n /\ label_of (E τ) e = Some (Ff w) /\ ψ τ e = t)) as [at_time Hchosen].
  { intros t _. destruct (message M t) as [w|] eqn:Hw; [|now exists Start].
    destruct (Hfulfilled t w Hw) as (? & e & ? & ?). exists (Node (writer w) e). intros ? [= <-]. eauto 6. }
  assert (Hat := fun t w Hw => Hchosen t (le_n_S _ _ (proj2 (message_bound M t w Hw))) w Hw).
  exists (of_memory ψ M at_time). split; [|split].
  - now apply of_memory_interference_free.
  - now apply of_memory_lists with (ψ := ψ).
  - intros. now apply of_memory_stamps with n.
Qed.

(** The same for derived assertions, which meet its other premises. *)
Corollary stamped_valid {I : Initial} P E ψ M :
  (forall τ, τ < length P -> outline (rule τ) ini (code P τ) (E τ)) -> stamped (length P) E ψ M ->
  exists C, valid P E C /\ is_memory_of (length P) E C M /\
    forall τ e, τ < length P -> events (E τ) in_memory e -> stamp E C τ e = ψ τ e.
Proof.
  intros Houtlines H. destruct (stamped_parallel (length P) E ψ M) as (C & ? & ?); [| |exact H | now exists C].
  - eauto using shaped_is_own, derived_shaped.
  - intros τ Hτ d e. eapply shaped_injective; [eauto using derived_shaped | now apply H].
Qed.

Corollary valid_stamped {I : Initial} P E C M :
  valid P E C -> is_memory_of (length P) E C M -> stamped (length P) E (stamp E C) M.
Proof. intros [Houtlines H]. apply parallel_stamped; [|exact H]. now intros τ [[]]%Houtlines%derived_shaped. Qed.
