(** How to calculate with [latest], the greatest timestamp that is prior to a set of events. *)

From Litflow Require Export Shape Matches.

Section Consistent.
Variables (ψ : event -> timestamp) (E : structure) (M : memory).
Hypothesis (HE : ordered E) (HM : consistent ψ E M).

Lemma consistent_mono E0 : extends E0 E -> consistent ψ E0 M.
Proof.
  intros H. split; [apply HM | | |].
  - intros e w Hw. apply HM. destruct Hw; [left | right]; now apply H.
  - intros. apply HM; eauto using extends_events, extends_flows.
  - intros d x f t Hrestriction%H. now apply HM.
Qed.

Lemma stamp_cases e : events E in_memory e ->
  (e = 0 /\ ψ e = 0) \/ exists w, message M (ψ e) = Some w /\ events E (on (location w)) e.
Proof.
  intros (l & Hl & Hmemory). destruct l as [|w|w| | |]; try discriminate.
  - left. rewrite (ini_once _ HE _ Hl). split; [reflexivity | apply HM].
  - right. exists w. split; [apply HM; auto | eapply events_intro; [exact Hl | apply Nat.eqb_refl]].
  - right. exists w. split; [apply HM; auto | eapply events_intro; [exact Hl | apply Nat.eqb_refl]].
Qed.

Lemma stamp_bound e : events E in_memory e -> ψ e <= length M.
Proof. intros [[_ H] | (w & H%message_bound & _)]%stamp_cases; lia. Qed.

Lemma written_is_on e x : events E in_memory e -> writes M (ψ e) x -> events E (on x) e.
Proof.
  intros [[-> _] | (w & Hw & Hon)]%stamp_cases (u & Hu & <-); [now apply ini_on | congruence].
Qed.

Lemma source_holds {I : Initial} e l x : label_of E e = Some l -> events E (on x) e -> holds M (ψ e) x (value_from x l).
Proof.
  intros Hl (k & Hk & Hon). rewrite Hl in Hk. invert Hk. destruct k as [|[σ y v]|[σ y v]| | |]; try discriminate.
  - left. rewrite (ini_once _ HE _ Hl). split; [apply HM | reflexivity].
  - apply Nat.eqb_eq in Hon. subst x. right. exists σ. apply HM. auto.
  - apply Nat.eqb_eq in Hon. subst x. right. exists σ. apply HM. auto.
Qed.

Lemma stamp_le m e : events E in_memory m -> events E in_memory e -> m = e \/ flows E m e -> ψ m <= ψ e.
Proof. intros Hm He [-> | H]; [lia | now apply Nat.lt_le_incl, HM]. Qed.

Lemma last_is_newest x source e : is_last E (events E (on x)) source -> events E (on x) e -> ψ e <= ψ source.
Proof.
  intros [Hsource Hlast] He. apply stamp_le; eauto using on_in_memory. destruct (Nat.eq_dec e source); auto.
Qed.

Lemma latest_of_memory (these : event -> Prop) e :
  (forall d, these d -> events E in_memory d /\ ψ d <= ψ e) -> these e -> latest ψ E these (ψ e).
Proof.
  intros Hall He. split.
  - intros m (Hm & d & [Hd Hle]%Hall & Hmd). pose proof (stamp_le m d Hm Hd Hmd). lia.
  - right. exists e. split; [|reflexivity]. split; [now apply Hall | eauto].
Qed.

Lemma view_on x source : is_last E (events E (on x)) source -> view ψ E (on x) (ψ source).
Proof. intros H. apply latest_of_memory; [eauto using on_in_memory, last_is_newest | apply H]. Qed.

End Consistent.

Lemma shaped_injective τ E pending ψ M d e : shaped τ E pending -> consistent ψ E M ->
  events E in_memory d -> events E in_memory e -> ψ d = ψ e -> d = e.
Proof.
  intros HE HM Hd He Hsame.
  assert (exists x, events E (on x) d /\ events E (on x) e) as (x & Hdx & Hex).
  { destruct (stamp_cases _ _ _ HE HM d Hd) as [[-> _] | (w & Hw & Hon)].
    - destruct (stamp_cases _ _ _ HE HM e He) as [[-> _] | (w & _ & Hon)];
        [exists 0 | exists (location w)]; auto using ini_on, (shaped_ordered _ _ _ HE).
    - exists (location w). split; [exact Hon|]. apply (written_is_on _ _ _ HE HM _ _ He). exists w.
      now rewrite <- Hsame. }
  destruct (Nat.lt_total d e) as [H | [H | H]]; [|exact H|];
    apply (location_order _ _ _ HE x), HM in H; auto; lia.
Qed.

Section Latest.
Variable ψ : event -> timestamp.

Lemma prior_self E (these : event -> Prop) e : events E in_memory e -> these e -> prior E these e.
Proof. split; eauto. Qed.

Lemma latest_le E these v bound : latest ψ E these v -> (forall m, prior E these m -> ψ m <= bound) -> v <= bound.
Proof. intros [_ [-> | (m & Hm & <-)]] H; [lia | auto]. Qed.

(** The one way to join: whatever is prior to [all] is prior to one of the parts, and the other way round. *)
Lemma latest_join E all E1 these1 v1 E2 these2 v2 :
  latest ψ E1 these1 v1 -> latest ψ E2 these2 v2 ->
  (forall m, prior E all m <-> prior E1 these1 m \/ prior E2 these2 m) -> latest ψ E all (max v1 v2).
Proof.
  intros [Hle1 Hmax1] [Hle2 Hmax2] H. split.
  - intros m [Hm%Hle1 | Hm%Hle2]%H; lia.
  - destruct (Nat.max_dec v1 v2) as [-> | ->]; [destruct Hmax1 as [|(m & ? & ?)] | destruct Hmax2 as [|(m & ? & ?)]];
      auto; right; exists m; rewrite H; auto.
Qed.

Lemma latest_same E these E' these' v :
  latest ψ E these v -> (forall m, prior E' these' m <-> prior E these m) -> latest ψ E' these' v.
Proof.
  intros Hv H. rewrite <- (Nat.max_id v). apply (latest_join _ _ _ _ _ _ _ _ Hv Hv). intros m. rewrite H. tauto.
Qed.

Lemma view_join E A B C u v : view ψ E A u -> view ψ E B v -> (forall l, C l = (A ∪ B) l) -> view ψ E C (max u v).
Proof.
  intros Hu Hv H. apply (latest_join _ _ _ _ _ _ _ _ Hu Hv). intros m.
  assert (Hevents : forall e, events E C e <-> events E A e \/ events E B e).
  { intros e. rewrite <- events_either. unfold events. now setoid_rewrite H. }
  unfold prior. setoid_rewrite Hevents. clear. firstorder.
Qed.

Lemma view_either E A B u v : view ψ E A u -> view ψ E B v -> view ψ E (A ∪ B) (max u v).
Proof. intros Hu Hv. now apply (view_join _ _ _ _ _ _ Hu Hv). Qed.

Lemma view_le E A B u v : view ψ E A u -> view ψ E B v -> subset A B -> u <= v.
Proof.
  intros Hu Hv H. apply (latest_le _ _ _ _ Hu). intros m (Hm & e & He & Hme).
  apply Hv. split; eauto using events_subset.
Qed.

Lemma view_ini A : ψ 0 = 0 -> view ψ ini A 0.
Proof. intros Hzero. split; [|auto]. intros m [H%events_bound _]. cbn in H. replace m with 0; lia. Qed.

Lemma view_expr E ts e : views ψ E ts -> view ψ E (bars_of (registers e)) (view_in (regs ts) e).
Proof.
  intros H. induction e as [| a | op left Hleft right Hright]; cbn.
  - split; [|auto]. intros m (_ & e & (l & _ & Hl) & _). by_label l.
  - apply H.
  - apply (view_join _ _ _ _ _ _ Hleft Hright). intros []; try reflexivity. apply existsb_app.
Qed.

Section Added.
Variables (E : structure) (l : label) (after : event -> Prop).
Hypothesis HE : ordered E.

Lemma prior_add_old (these : event -> Prop) m :
  (forall e, these e -> e < size E) -> prior (add E l after) these m <-> prior E these m.
Proof.
  intros Hold. split; intros (Hm & e & He & Hme); pose proof (Hold e He).
  - assert (Hme' : m = e \/ flows E m e).
    { destruct Hme as [|[|[]]%flows_add_inv]; auto. lia. }
    split; [|eauto]. apply (events_add_old _ _ _ _ _ Hm). destruct Hme' as [|Hme'%flows_forward]; auto; lia.
  - split; [apply events_add; auto|]. exists e. intuition auto using flows_add_old.
Qed.

(** What flows to the new event is ini, or prior to what it was put after. *)
Lemma flows_to_added m : events (add E l after) in_memory m -> flows (add E l after) m (size E) ->
  m = 0 \/ prior E after m.
Proof.
  intros Hm [H%flows_forward | (_ & p & Hp & Hafter & Hmp)]%flows_add_inv; auto; [lia|].
  assert (m <= p) by (destruct Hmp as [|Hmp%flows_forward]; auto; lia).
  destruct Hafter as [|Hafter]; [lia | right]. split; [|eauto]. apply (events_add_old _ _ _ _ _ Hm). lia.
Qed.

Lemma view_add A v w : view ψ E A v -> latest ψ (add E l after) (eq (size E)) w ->
  view ψ (add E l after) A (if A l then max v w else v).
Proof.
  intros Hv Hw. pose proof (fun m => prior_add_old (events E A) m (events_bound E A)) as Hold.
  destruct (A l) eqn:HA; [apply (latest_join _ _ _ _ _ _ _ _ Hv Hw) | apply (latest_same _ _ _ _ _ Hv)];
    intros m; rewrite <- Hold; unfold prior; setoid_rewrite (events_add E l after A); rewrite HA; clear.
  - split; [intros (? & e & [|[-> _]] & ?) | intros [(? & e & ? & ?) | (? & e & <- & ?)]]; eauto 7.
  - split; [intros (? & e & [|[_ [=]]] & ?) | intros (? & e & ? & ?)]; eauto.
Qed.

Lemma latest_added_memory M : consistent ψ (add E l after) M -> in_memory l = true ->
  latest ψ (add E l after) (eq (size E)) (ψ (size E)).
Proof. intros HM Hl. apply (latest_of_memory _ _ _ HM); [|reflexivity]. intros d <-. rewrite events_add. auto. Qed.

End Added.

Lemma prior_flows_to_added E l A m : prior E (events E A) m ->
  events (add E l (events E A)) in_memory m /\ flows (add E l (events E A)) m (size E).
Proof. intros (Hm & e & He & Hme). rewrite events_add. eauto using flows_add_new, events_bound. Qed.

Lemma latest_added_local E l A v : ordered E -> ψ 0 = 0 -> view ψ E A v -> in_memory l = false ->
  latest ψ (add E l (events E A)) (eq (size E)) v.
Proof.
  intros HE Hzero [Hle Hmax] Hl. split.
  - intros m (Hm & e & <- & [-> | Hflows]).
    + apply events_add in Hm as [H%events_bound | [_ H]]; [lia | congruence].
    + destruct (flows_to_added _ _ _ HE m Hm Hflows) as [-> | H]; [lia | auto].
  - destruct Hmax as [|(m & []%(prior_flows_to_added _ l) & Hv)]; [auto|]. right. exists m. repeat split; eauto.
Qed.

End Latest.
