(** From an interference-free configuration of tuples to a pairing and an order. *)

From Litflow Require Export Stamped Composition.

Lemma component_bound u τ e : component u τ = Some e -> τ < length u.
Proof. unfold component. intros H. destruct (le_lt_dec (length u) τ); [now rewrite nth_overflow in H | assumption]. Qed.

Lemma component_ini n τ e : component (all_ini n) τ = Some e <-> τ < n /\ e = 0.
Proof.
  unfold component, all_ini. revert τ.
  induction n as [|n IH]; intros [|τ]; cbn; [..|rewrite IH]; intuition (congruence || lia).
Qed.

Lemma component_eq_dec (c d : option event) : {c = d} + {c <> d}.
Proof. repeat decide equality. Qed.

Lemma tuples_differ (u v : tuple) : length u = length v -> u = v \/ exists σ, component u σ <> component v σ.
Proof.
  revert v. induction u as [|c u IH]; intros [|d v]; try easy; [auto | intros [= Hlength]].
  destruct (component_eq_dec c d) as [<-|]; [|right; now exists 0].
  destruct (IH v Hlength) as [<- | [σ ?]]; [auto | right; now exists (S σ)].
Qed.

Lemma has_label_length n E u l : has_label n E u l -> length u = n.
Proof. intros [| ? ? [] | ? ? []]; [apply repeat_length | assumption ..]. Qed.

(** The label of the tuple that an event is merged into. *)
Definition lifted (l : label) : label := match l with Rd w => Ff w | _ => l end.

Lemma component_label n E u k τ e : (forall σ, σ < n -> ordered (E σ)) -> has_label n E u k -> component u τ = Some e ->
  exists l, label_of (E τ) e = Some l /\ (k = lifted l \/ (is_alone n E u l /\ reads l = true)).
Proof.
  intros Hordered [| ? w (_ & σ & d & Hd & Hl & Hothers & _) | ? l Halone] He.
  - apply component_ini in He as [Hτ ->]. exists Ini. split; [now apply Hordered | auto].
  - destruct (Nat.eq_dec τ σ) as [->|]; [exists (Ff w); split; [congruence | auto] | exists (Rd w); eauto].
  - exists l. split; [|destruct l; auto]. destruct Halone as (_ & σ & d & Hd & _ & Hl & Hothers).
    destruct (Nat.eq_dec τ σ) as [->|Hother%Hothers]; congruence.
Qed.

(** The place of the first tuple that has this component. *)
Fixpoint place (sequence : list tuple) (τ : tid) (e : event) : nat :=
  match sequence with
  | [] => 0
  | u :: rest => if component_eq_dec (component u τ) (Some e) then 0 else S (place rest τ e)
  end.

Lemma place_spec sequence u τ e : In u sequence -> component u τ = Some e ->
  exists v, nth_error sequence (place sequence τ e) = Some v /\ component v τ = Some e.
Proof.
  intros Hin He. induction sequence as [|first rest IH]; [easy|]. cbn.
  destruct (component_eq_dec _ _); cbn; [eauto|]. destruct Hin; [congruence | auto].
Qed.

Section FromTuples.
Variables (n : nat) (E : tid -> structure) (C : tuple -> Prop) (sequence : list tuple).
Hypothesis Hshaped : forall τ, τ < n -> shaped τ (E τ) 0.
Hypothesis (HC : is_configuration n E C) (Hfree : is_interference_free n E C sequence).

Let Hordered τ (Hτ : τ < n) : ordered (E τ) := Hshaped τ Hτ.

Lemma member_length u : C u -> length u = n.
Proof. intros [l H]%HC. eapply has_label_length, H. Qed.

Lemma member_unique u v τ e : C u -> C v -> component u τ = Some e -> component v τ = Some e -> u = v.
Proof.
  intros Hu Hv Hue Hve. destruct (tuples_differ u v) as [|[σ ?]]; [now rewrite !member_length | assumption|].
  destruct (no_conflict _ _ _ HC u v Hu Hv). exists τ, σ. repeat split; congruence.
Qed.

Lemma member_label u k τ e : C u -> has_label n E u k -> component u τ = Some e ->
  exists l, label_of (E τ) e = Some l /\ k = lifted l.
Proof.
  intros Hu Hk He. destruct (component_label _ _ _ _ _ _ Hordered Hk He) as (l & Hl & [|[Halone Hread]]); [eauto|].
  destruct l; try discriminate. destruct (no_unsynchronised_read _ _ _ _ Hfree _ _ Hu Halone).
Qed.

Lemma listed_member u : In u sequence -> C u.
Proof. apply Hfree. Qed.

Lemma at_place τ e : τ < n -> events (E τ) in_memory e ->
  exists u, nth_error sequence (place sequence τ e) = Some u /\ C u /\ component u τ = Some e.
Proof.
  intros Hτ (l & Hl & Hin). destruct (thread_covering _ _ _ _ Hfree τ e Hτ (label_bound _ _ _ Hl)) as (u & Hu & He).
  destruct (only_events _ _ _ HC u Hu) as [k Hk], (member_label _ _ _ _ Hu Hk He) as (l' & Hl' & ->).
  destruct (place_spec sequence u τ e) as (v & Hv & ?); [|exact He | eauto 6 using listed_member, nth_error_In].
  apply Hfree. split; [exact Hu|]. exists (lifted l'). split; [exact Hk|]. rewrite Hl in Hl'. invert Hl'.
  now destruct l'.
Qed.

Lemma same_index i j u : nth_error sequence i = Some u -> nth_error sequence j = Some u -> i = j.
Proof. intros Hi Hj. apply (NoDup_nth_error sequence); [apply Hfree | apply nth_error_Some | ]; congruence. Qed.

Lemma flows_lift τ d e : τ < n -> flows (E τ) d e ->
  forall u v, C u -> C v -> component u τ = Some d -> component v τ = Some e -> flows_within E C u v.
Proof.
  intros Hτ. induction 1 as [d e H | d m e H IH1 _ IH2]; intros u v Hu Hv Hd He.
  - apply t_step. repeat split; auto. now exists τ, d, e.
  - apply flows_forward in H as [_ Hm]; [|auto]. destruct (thread_covering _ _ _ _ Hfree τ m Hτ Hm) as (k & ? & ?).
    apply t_trans with k; [now apply IH1 | now apply IH2].
Qed.

Lemma places_follow_flows τ d e : τ < n -> events (E τ) in_memory d -> events (E τ) in_memory e -> flows (E τ) d e ->
  place sequence τ d < place sequence τ e.
Proof.
  intros Hτ (u & Hu & ? & ?)%(at_place _ _ Hτ) (v & Hv & ? & ?)%(at_place _ _ Hτ) Hflows.
  destruct (sequence_flows _ _ _ _ Hfree u v) as (i & j & ? & Hi & Hj); eauto using nth_error_In, flows_lift.
  now rewrite (same_index _ _ _ Hu Hi), (same_index _ _ _ Hv Hj).
Qed.

Lemma place_of i u τ e : nth_error sequence i = Some u -> component u τ = Some e -> place sequence τ e = i.
Proof.
  intros Hi He. destruct (place_spec sequence u τ e) as (v & Hv & Hve); eauto using nth_error_In.
  apply (same_index _ _ u); [|exact Hi]. rewrite Hv. f_equal.
  eapply member_unique; eauto using listed_member, nth_error_In.
Qed.

Lemma label_component u k :
  0 < n -> has_label n E u k -> exists τ e, τ < n /\ component u τ = Some e /\ label_of (E τ) e = Some k.
Proof.
  intros Hn [| ? w (<- & τ & e & ? & ? & _) | ? l (<- & τ & e & ? & _ & ? & _)]; eauto 6 using component_bound.
  exists 0, 0. rewrite component_ini. repeat split; auto. now apply Hordered.
Qed.

Lemma only_ini u : has_label n E u Ini -> u = all_ini n.
Proof.
  intros H. remember Ini as k eqn:Hk.
  destruct H as [| | u l (Hlength & τ & e & He%component_bound & Hnot & Hl & _)]; try easy.
  destruct Hnot. apply (ini_once (E τ)); [apply Hordered; lia | congruence].
Qed.

(** ini comes first, and the rest are ff events. *)
Lemma sequence_spells : 0 < n -> exists M, spells n E sequence M.
Proof.
  intros Hn. destruct (at_place 0 0 Hn) as (u0 & Hu0 & HCu0 & Hzero); [apply (on_in_memory _ 0), ini_on; auto|].
  assert (u0 = all_ini n) as ->.
  { destruct (only_events _ _ _ HC _ HCu0) as [k Hk], (member_label _ _ _ _ HCu0 Hk Hzero) as (l & Hl & ->).
    rewrite (ini_first _ (Hordered 0 Hn)) in Hl. injection Hl as <-. now apply only_ini. }
  assert (Hcases : forall i u, nth_error sequence i = Some u ->
    i = place sequence 0 0 \/ (place sequence 0 0 < i /\ exists w, has_label n E u (Ff w))).
  { intros i u Hi. destruct (proj1 (sequence_total _ _ _ _ Hfree u) (nth_error_In _ _ Hi)) as (Hu & k & Hk & Hin).
    destruct (label_component _ _ Hn Hk) as (τ & e & Hτ & He & Hl).
    rewrite <- (place_of _ _ _ _ Hi He), <- (place_of _ _ τ 0 Hu0) by now apply component_ini.
    destruct (Nat.eq_dec e 0) as [|Hlater]; [left; congruence | right]. split.
    - apply places_follow_flows; [exact Hτ | apply (on_in_memory _ 0), ini_on; auto | now exists k|].
      apply t_step, flow_from_ini; [auto|]. apply label_bound in Hl. lia.
    - destruct (member_label _ _ _ _ Hu Hk He) as (l & Hl' & ->). destruct l; try discriminate; eauto.
      destruct Hlater. now apply (Hordered τ Hτ). }
  destruct sequence as [|first rest] eqn:Hsequence in |- *; [rewrite Hsequence in Hu0; now destruct (place _ _ _)|].
  assert (Hfirst : place sequence 0 0 = 0) by (destruct (Hcases 0 first) as [|[]]; [now rewrite Hsequence | lia ..]).
  rewrite Hfirst, Hsequence in *. invert Hu0.
  destruct (Forall2_total (fun u w => has_label n E u (Ff w)) rest) as [M HM].
  { intros u [i Hi]%In_nth_error. now destruct (Hcases (S i) u Hi) as [|[]]. }
  exists M. constructor; [constructor|]. clear - HM. induction HM; cbn; auto.
Qed.

Variable M : memory.
Hypothesis HM : spells n E sequence M.

Lemma spelt_label t k :
  nth_error (Ini :: map Ff M) t = Some k -> (t = 0 /\ k = Ini) \/ exists w, message M t = Some w /\ k = Ff w.
Proof.
  destruct t; cbn; [intros [= <-]; auto|]. rewrite nth_error_map.
  destruct (nth_error M t); [intros [= <-]; eauto | easy].
Qed.

Lemma message_tuple t w : message M t = Some w -> exists u, nth_error sequence t = Some u /\ has_label n E u (Ff w).
Proof. intros H. apply (Forall2_nth_right _ _ _ _ _ HM). destruct t; [easy|]. now apply map_nth_error. Qed.

Lemma place_content τ e l : τ < n -> label_of (E τ) e = Some l -> in_memory l = true ->
  (place sequence τ e = 0 /\ lifted l = Ini) \/ exists w, message M (place sequence τ e) = Some w /\ lifted l = Ff w.
Proof.
  intros Hτ Hl Hin. destruct (at_place τ e Hτ) as (u & Hplace & Hu & He); [now exists l|].
  destruct (Forall2_nth_left _ _ _ _ _ HM Hplace) as (k & Hspelt & Hk), (member_label _ _ _ _ Hu Hk He) as
    (l' & ? & ->).
  apply spelt_label. congruence.
Qed.

Lemma tuples_stamped : 0 < n -> stamped n E (place sequence) M.
Proof.
  intros Hn. split.
  - intros τ Hτ. split.
    + now destruct (place_content τ 0 Ini Hτ (ini_first _ (Hordered τ Hτ))) as [[] | (? & _ & ?)].
    + intros e w [Hl | Hl]; now destruct (place_content _ _ _ Hτ Hl) as [[_ [=]] | (? & ? & [= ->])].
    + intros d e. now apply places_follow_flows.
    + intros d x f t Hrestriction Ht (w & (u & Hu & Hlabel)%message_tuple & Hx%Nat.eqb_eq).
      destruct (restriction_ends _ (Hordered τ Hτ) _ _ _ Hrestriction) as
        [(ud & ? & _ & ?)%(at_place _ _ Hτ) (uf & ? & _ & ?)%(at_place _ _ Hτ)].
      enough (on x (Ff w) = false) by (cbn in *; congruence).
      apply (sequence_restrictions _ _ _ _ Hfree ud u uf); [now exists τ, d, f | | | exact Hlabel].
      * now exists (place sequence τ d), t.
      * now exists t, (place sequence τ f).
  - intros t w (u & Hu & (τ & e & Hτ & He & Hl)%(label_component _ _ Hn))%message_tuple.
    rewrite (own_fulfills _ _ _ (Hshaped τ Hτ) _ _ Hl). eauto using place_of.
Qed.

End FromTuples.
