(** From a pairing and an order to an interference-free configuration of tuples: each merged event becomes the tuple of
    the events that were merged into it. *)

From Litflow Require Export FromTuples.

Section ToTuples.
Variables (n : nat) (E : tid -> structure) (C : configuration) (M : memory).
Hypothesis (Hn : 0 < n) (Hshaped : forall τ, τ < n -> shaped τ (E τ) 0).
Hypothesis (HC : interference_free n E C) (HM : is_memory_of n E C M).

Let Hordered τ (Hτ : τ < n) : ordered (E τ) := Hshaped τ Hτ.

Definition tuple_of (m : node) : tuple :=
  map (fun τ => find (fun e => if node_eq_dec (merged E C τ e) m then true else false) (seq 0 (size (E τ)))) (seq 0 n).

Definition is_merged (m : node) : Prop := exists τ e, τ < n /\ e < size (E τ) /\ merged E C τ e = m.
Definition members (u : tuple) : Prop := exists m, is_merged m /\ u = tuple_of m.
Definition sequence_of : list tuple := map tuple_of (linearisation C).

Lemma merged_injective τ d e : τ < n -> merged E C τ d = merged E C τ e -> d = e.
Proof.
  intros Hτ Hsame.
  pose proof (fun e => merged_cases n E C (synchronised _ _ _ HC) (order_total _ _ _ HC) τ e Hτ) as Hcases.
  destruct (Hcases d) as [[] | []], (Hcases e) as [[] | []]; try congruence.
  apply (shaped_injective τ (E τ) 0 (stamp E C τ) M); auto; [|unfold stamp; congruence].
  apply (all_consistent n E (stamp E C)); [|exact Hτ]. apply parallel_stamped; auto. intros σ [[]]%Hshaped. auto.
Qed.

Lemma tuple_of_length m : length (tuple_of m) = n.
Proof. unfold tuple_of. now rewrite map_length, seq_length. Qed.

Lemma component_of m τ e : component (tuple_of m) τ = Some e <-> τ < n /\ e < size (E τ) /\ merged E C τ e = m.
Proof.
  destruct (le_lt_dec n τ) as [Hout | Hτ].
  { split; [intros H%component_bound; rewrite tuple_of_length in H|]; lia. }
  unfold component, tuple_of.
  erewrite nth_error_nth; [|apply map_nth_error, (nth_error_nth' _ 0); now rewrite seq_length].
  rewrite seq_nth by assumption. cbn. destruct (find _ _) as [d|] eqn:Hfind.
  - apply find_some in Hfind as [Hd%in_seq Hm]. destruct (node_eq_dec _ m) as [<-|]; [|easy].
    split; [now intros [= <-] | intros (_ & _ & H%merged_injective); congruence].
  - split; [easy|]. intros (_ & He & Hm). apply find_none with (x := e) in Hfind; [|apply in_seq; lia].
    now destruct (node_eq_dec _ m).
Qed.

Lemma own_component τ e : τ < n -> e < size (E τ) -> component (tuple_of (merged E C τ e)) τ = Some e.
Proof. now rewrite component_of. Qed.

Lemma own_member τ e : τ < n -> e < size (E τ) -> members (tuple_of (merged E C τ e)).
Proof. eexists. split; [now exists τ, e | reflexivity]. Qed.

Lemma tuple_of_injective m m' : is_merged m -> tuple_of m = tuple_of m' -> m = m'.
Proof.
  intros (τ & e & Hτ & He & <-) H. pose proof (own_component τ e Hτ He) as Hown. now rewrite H, component_of in Hown.
Qed.

Lemma tuple_of_start : tuple_of Start = all_ini n.
Proof.
  apply (nth_ext _ _ None None); rewrite tuple_of_length; [symmetry; apply repeat_length|]. intros τ Hτ.
  transitivity (Some 0); [apply component_of | symmetry; now apply component_ini].
  unfold merged. rewrite ini_first; auto using size_positive.
Qed.

(** The other components of an event's tuple are the reads of it. *)
Lemma other_component τ e σ d : σ <> τ -> component (tuple_of (Node τ e)) σ = Some d ->
  exists w, label_of (E σ) d = Some (Rd w) /\ label_of (E τ) e = Some (Ff w).
Proof.
  intros Hother (Hσ & _ & H)%component_of. unfold merged in H.
  destruct (label_of (E σ) d) as [[]|] eqn:Hl; try congruence.
  destruct (synchronised _ _ _ HC _ _ _ Hσ Hl) as (τ' & e' & ? & _ & ?). exists w. split; congruence.
Qed.

Lemma tuple_synchronises τ e σ d : τ < n -> σ <> τ -> component (tuple_of (Node τ e)) σ = Some d ->
  exists w, label_of (E τ) e = Some (Ff w) /\ synchronises n E (tuple_of (Node τ e)) w.
Proof.
  intros Hτ Hother Hd. destruct (other_component _ _ _ _ Hother Hd) as (w & _ & Hl). exists w. split; [exact Hl|].
  split; [apply tuple_of_length|]. exists τ, e. repeat split; [| exact Hl | | exists σ; split; congruence].
  - apply component_of. unfold merged. rewrite Hl. eauto using label_bound.
  - intros σ' d' Hσ' (w' & ? & ?)%(other_component _ _ _ _ Hσ'). congruence.
Qed.

Lemma unmerged_label τ e l : τ < n -> label_of (E τ) e = Some l -> l <> Ini -> reads l = false ->
  has_label n E (tuple_of (Node τ e)) l.
Proof.
  intros Hτ Hl Hini Hread. set (u := tuple_of (Node τ e)).
  destruct (finite_search n (fun σ => σ <> τ /\ component u σ <> None)) as [(σ & _ & Hother & Hσ) | Hnone].
  - intros σ. destruct (Nat.eq_dec σ τ), (component_eq_dec (component u σ) None); tauto.
  - destruct (component u σ) as [d|] eqn:Hd; [|easy]. destruct (tuple_synchronises _ _ _ _ Hτ Hother Hd) as (w & ? & ?).
    replace l with (Ff w) by congruence. now apply LabelSync.
  - apply LabelAlone. split; [apply tuple_of_length|]. exists τ, e. repeat split; [| | exact Hl |].
    + apply component_of. unfold merged. rewrite Hl. repeat split; eauto using label_bound. now destruct l.
    + intros ->. rewrite ini_first in Hl by auto. congruence.
    + intros σ Hother. destruct (component u σ) eqn:Hd; [|reflexivity].
      destruct (Hnone σ); [now apply component_of in Hd | split; congruence].
Qed.

Lemma fulfill_label m w : is_fulfill n E m w -> has_label n E (tuple_of m) (Ff w).
Proof. intros (τ & e & -> & Hτ & Hl). now apply unmerged_label. Qed.

Lemma merged_label τ e l : τ < n -> label_of (E τ) e = Some l -> has_label n E (tuple_of (merged E C τ e)) (lifted l).
Proof.
  intros Hτ Hl. unfold merged. rewrite Hl. destruct l; try now apply unmerged_label.
  - rewrite tuple_of_start. constructor.
  - apply fulfill_label. now apply HC.
Qed.

(** A rd shares its tuple with its partner, which is in another thread. *)
Lemma read_synchronises τ e w : τ < n -> label_of (E τ) e = Some (Rd w) ->
  synchronises n E (tuple_of (merged E C τ e)) w.
Proof.
  intros Hτ Hl. pose proof (own_component τ e Hτ (label_bound _ _ _ Hl)) as Hown.
  destruct (synchronised _ _ _ HC _ _ _ Hτ Hl) as (σ & d & Hpartner & Hσ & Hd).
  assert (Hmerged : merged E C τ e = Node σ d) by (unfold merged; now rewrite Hl). rewrite Hmerged in *.
  destruct (tuple_synchronises σ d τ e Hσ) as (w' & ? & ?); [|exact Hown | congruence].
  intros ->. enough (e = d) by congruence. apply (merged_injective σ _ _ Hσ). rewrite Hmerged. unfold merged.
  now rewrite Hd.
Qed.

Lemma no_read_alone u w : members u -> ~ is_alone n E u (Rd w).
Proof.
  intros (m & _ & ->) (_ & τ & e & (Hτ & _ & <-)%component_of & _ & Hl & Hothers).
  destruct (read_synchronises τ e w Hτ Hl) as (_ & σ & d & Hd & _ & _ & σ' & Hdiffer & Hσ').
  destruct (Nat.eq_dec σ τ) as [->|Hother%Hothers]; [auto | congruence].
Qed.

Lemma member_has_label τ e l k : τ < n -> label_of (E τ) e = Some l ->
  has_label n E (tuple_of (merged E C τ e)) k -> k = lifted l.
Proof.
  intros Hτ Hl Hk. pose proof (label_bound _ _ _ Hl) as He.
  destruct (component_label _ _ _ _ _ _ Hordered Hk (own_component τ e Hτ He)) as (l' & Hl' & [|[Halone ?]]);
    [congruence|].
  destruct l'; try discriminate. destruct (no_read_alone _ _ (own_member τ e Hτ He) Halone).
Qed.

Lemma flows_within_merged u v : flows_within E members u v ->
  exists m m', is_merged m /\ is_merged m' /\ u = tuple_of m /\ v = tuple_of m' /\
    clos_trans _ (merged_flow n E C) m m'.
Proof.
  induction 1 as [u v ((m & Hm & ->) & (m' & Hm' & ->) & τ & d & e & Hd & He & Hflow) | u k v _ IH1 _ IH2].
  - exists m, m'. repeat split; auto. apply component_of in Hd as (Hτ & _ & <-), He as (_ & _ & <-). now apply t_step.
  - destruct IH1 as (m & k1 & ? & Hk & -> & -> & ?), IH2 as (k2 & m' & _ & ? & <-%(tuple_of_injective _ _ Hk) & -> & ?).
    exists m, m'. eauto 7 using t_trans.
Qed.

Lemma members_configuration : is_configuration n E members.
Proof.
  split.
  - intros u (m & (τ & e & Hτ & [l Hl]%label_exists & <-) & ->). exists (lifted l). now apply merged_label.
  - intros u (m & m' & Hm & _ & -> & <-%(tuple_of_injective _ _ Hm) & H)%flows_within_merged.
    exact (cycle_free _ _ _ HC m H).
  - intros u v (m & _ & ->) (m' & _ & ->) (τ & σ & Hsame & Hsome & Hdiffer).
    destruct (component (tuple_of m) τ) eqn:He; [|easy]. symmetry in Hsame. apply component_of in He, Hsame.
    apply Hdiffer. do 2 f_equal. intuition congruence.
  - intros u v [l Hu%has_label_length] _ (τ & d & e & Hd & He & Hflow) Hout.
    assert (Hτ : τ < n) by (rewrite <- Hu; eapply component_bound, Hd).
    assert (Hbound : d < size (E τ)) by (apply (Hordered τ Hτ) in Hflow; lia).
    pose proof (own_member τ d Hτ Hbound) as Hmember. pose proof (own_component τ d Hτ Hbound) as Hown.
    eexists. split; [exact Hmember|]. split; [|now exists τ, d, e].
    destruct (tuples_differ u (tuple_of (merged E C τ d))) as [-> | [σ ?]]; [now rewrite tuple_of_length | easy|].
    exists τ, σ. repeat split; congruence.
Qed.

Lemma listed_is_merged m :
  In m (linearisation C) -> exists τ e, τ < n /\ events (E τ) in_memory e /\ merged E C τ e = m.
Proof.
  unfold merged. intros [<- | (w & τ & e & -> & Hτ & Hl)%HC].
  - exists 0, 0. pose proof (ini_first _ (Hordered 0 Hn)) as Hl. rewrite Hl. eauto using events_intro.
  - exists τ, e. rewrite Hl. eauto using events_intro.
Qed.

Lemma listed_injective m m' : In m (linearisation C) -> tuple_of m = tuple_of m' -> m = m'.
Proof. intros (τ & e & ? & ?%events_bound & ?)%listed_is_merged. apply tuple_of_injective. now exists τ, e. Qed.

Lemma sequence_nth i u :
  nth_error sequence_of i = Some u -> exists m, u = tuple_of m /\ In m (linearisation C) /\ position C m = i.
Proof.
  unfold sequence_of. rewrite nth_error_map. destruct (nth_error _ i) as [m|] eqn:Hm; [intros [= <-] | easy].
  exists m. repeat split; [eapply nth_error_In, Hm|]. apply nth_index; [|exact Hm].
  constructor; [now intros (w & τ & e & ? & _)%HC | apply HC].
Qed.

Lemma members_interference_free : is_interference_free n E members sequence_of.
Proof.
  split.
  - eauto using own_member, own_component.
  - apply NoDup_nth_error. intros i j Hi%nth_error_Some Hsame. destruct (nth_error _ i) as [u|] eqn:Hu in *; [|easy].
    symmetry in Hsame.
    apply sequence_nth in Hu as (m & -> & Hm & <-), Hsame as (m' & ->%listed_injective & _ & <-); auto.
  - intros u. unfold sequence_of. rewrite in_map_iff. split.
    + intros (m & <- & (τ & e & Hτ & (l & Hl & Hin) & <-)%listed_is_merged).
      split; [eauto using own_member, label_bound|]. exists (lifted l).
      split; [now apply merged_label | now destruct l].
    + intros ((m & (τ & e & Hτ & [l Hl]%label_exists & <-) & ->) & k & ->%(member_has_label _ _ _ _ Hτ Hl) & Hin).
      eexists. split; [reflexivity|]. apply (merged_listed n E C (synchronised _ _ _ HC) (order_total _ _ _ HC) _ _ Hτ).
      exists l. now destruct l.
  - intros u v [i Hi]%In_nth_error [j Hj]%In_nth_error (k & k' & _ & _ & -> & -> & H)%flows_within_merged.
    exists i, j. split; [|auto].
    apply sequence_nth in Hi as (m & Hk%eq_sym & Hm & <-), Hj as (m' & Hk'%eq_sym & Hm' & <-).
    apply listed_injective in Hk, Hk'; auto. subst. now apply HC.
  - intros ud u uf x k (τ & d & f & Hd & Hf & Hrestriction) (i & j & ? & Hi & Hj) (j' & l & ? & Hj' & Hl) Hk.
    apply sequence_nth in Hi as (md & -> & _ & <-), Hj as (m & -> & Hm & <-), Hl as (mf & -> & _ & <-).
    apply sequence_nth in Hj' as (m' & <-%(listed_injective _ _ Hm) & _ & <-).
    apply component_of in Hd as (Hτ & _ & <-), Hf as (_ & _ & <-).
    destruct Hm as [<- | [w Hw]%HC]; [easy|].
    pose proof (order_restrictions _ _ _ HC τ d x f m w Hτ Hrestriction Hw) as Hx. unfold stamp in Hx.
    destruct Hw as (σ & e & -> & Hσ & Hlabel).
    rewrite (member_has_label σ e _ k Hσ Hlabel); [apply Nat.eqb_neq; auto | unfold merged; now rewrite Hlabel].
  - apply no_read_alone.
Qed.

Theorem pairing_composes : composes n E members sequence_of /\ spells n E sequence_of M.
Proof.
  split; [split; [|split; [exact members_configuration | exact members_interference_free]]|].
  - intros τ e Hτ ([] & Hl & ?); try discriminate.
    exists (tuple_of (merged E C τ e)), w.
    split; [now apply read_synchronises | eauto using own_component, label_bound].
  - constructor; [rewrite tuple_of_start; constructor|].
    assert (H : forall nodes N, Forall2 (is_fulfill n E) nodes N -> Forall2 (has_label n E) (map tuple_of nodes) (map
      Ff N)).
    { induction 1; constructor; auto using fulfill_label. }
    exact (H _ _ HM).
Qed.

End ToTuples.

Section AsPrinted.
Context {I : Initial}.
Variables (P : program) (E : tid -> structure).
Hypothesis (HP : P <> []) (Houtlines : forall τ, τ < length P -> outline (rule τ) ini (code P τ) (E τ)).

Let Hn : 0 < length P.
Proof. destruct P; [easy | cbn; lia]. Qed.

Let Hshaped τ (Hτ : τ < length P) : shaped τ (E τ) 0 := derived_shaped _ _ _ (Houtlines τ Hτ).

Theorem composes_has_memory C sequence : composes (length P) E C sequence -> exists M, spells (length P) E sequence M.
Proof. intros (_ & HC & Hfree). eapply sequence_spells; eauto. Qed.

Theorem composes_iff_pairing M :
  (exists C sequence, composes (length P) E C sequence /\ spells (length P) E sequence M) <->
  (exists C, interference_free (length P) E C /\ is_memory_of (length P) E C M).
Proof.
  split.
  - intros (C & sequence & (_ & HC & Hfree) & HM).
    destruct (stamped_valid P E (place sequence) M Houtlines) as (C' & [_ ?] & ? & _); eauto using tuples_stamped.
  - intros (C & HC & HM). eauto using pairing_composes.
Qed.

End AsPrinted.
