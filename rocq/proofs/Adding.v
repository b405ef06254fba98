(** What ⊕ does to the events and the flows of a structure. *)

From Litflow Require Export Basics Rules.

(** ini is event 0, and flows go from older events to newer ones. *)
Record ordered (E : structure) : Prop := {
  ini_first : label_of E 0 = Some Ini;
  ini_once : forall e, label_of E e = Some Ini -> e = 0;
  flow_forward : forall d e, flow E d e -> d < e < size E;
  flow_from_ini : forall e, 0 < e < size E -> flow E 0 e;
  restriction_ends : forall d x f, restriction E d x f -> events E in_memory d /\ events E in_memory f
}.

(** Decides a statement about sets of actions by the cases of the label. *)
Ltac by_label l := unfold either, all_but_tests in *; destruct l as [| | | ? [] | |]; cbn in *;
  rewrite ?orb_false_r, ?orb_true_r in *; try congruence; auto.

Definition subset (A B : actions) : Prop := forall l, A l = true -> B l = true.
Ltac subset := let l := fresh "l" in intros l; by_label l.

Lemma label_bound E e l : label_of E e = Some l -> e < size E.
Proof. intros H. apply nth_error_Some. unfold label_of in H. congruence. Qed.

Lemma label_exists E e : e < size E -> exists l, label_of E e = Some l.
Proof. intros H%nth_error_Some. unfold label_of. destruct (nth_error _ e); [eauto | congruence]. Qed.

Lemma events_bound E A e : events E A e -> e < size E.
Proof. intros (l & H & _). eapply label_bound, H. Qed.

Lemma events_intro E (A : actions) e l : label_of E e = Some l -> A l = true -> events E A e.
Proof. now exists l. Qed.

Lemma events_subset E A B e : events E A e -> subset A B -> events E B e.
Proof. intros (l & Hl & HA) H. exists l. auto. Qed.

Lemma events_either E A B e : events E (A ∪ B) e <-> events E A e \/ events E B e.
Proof. unfold events, either. setoid_rewrite orb_true_iff. firstorder. Qed.

Lemma events_dec E A e : events E A e \/ ~ events E A e.
Proof.
  unfold events. destruct (label_of E e) as [l|]; [destruct (A l) eqn:H; [eauto|]|];
    right; intros (? & ? & ?); congruence.
Qed.

Lemma on_in_memory E x e : events E (on x) e -> events E in_memory e.
Proof. intros H. apply (events_subset _ _ _ _ H). subset. Qed.

Lemma ini_on E x : ordered E -> events E (on x) 0.
Proof. intros H. exists Ini. split; [apply H | reflexivity]. Qed.

Lemma size_positive E : ordered E -> 0 < size E.
Proof. intros H. eapply label_bound, H. Qed.

Lemma flows_forward E d e : ordered E -> flows E d e -> d < e < size E.
Proof. intros H. induction 1; [now apply H | lia]. Qed.

Lemma flows_trans E d e f : flows E d e -> flows E e f -> flows E d f.
Proof. apply t_trans. Qed.

Lemma size_add E l after : size (add E l after) = S (size E).
Proof. unfold size. cbn. rewrite app_length. cbn. lia. Qed.

Lemma label_add E l after e k : label_of (add E l after) e = Some k <-> label_of E e = Some k \/ (e = size E /\ k = l).
Proof. apply nth_error_snoc. Qed.

Lemma events_add E l after A e : events (add E l after) A e <-> events E A e \/ (e = size E /\ A l = true).
Proof.
  unfold events. setoid_rewrite label_add. split.
  - intros (k & [H | [-> ->]] & HA); eauto.
  - intros [(k & H & HA) | [-> HA]]; eauto.
Qed.

Lemma events_add_old E l after A e : events (add E l after) A e -> e < size E -> events E A e.
Proof. intros [H | [-> _]]%events_add Hold; [exact H | lia]. Qed.

Lemma flows_mono E E' d e : (forall d e, flow E d e -> flow E' d e) -> flows E d e -> flows E' d e.
Proof. intros H. induction 1; [apply t_step; auto | eapply t_trans; eauto]. Qed.

Lemma flows_add_old E l after d e : flows E d e -> flows (add E l after) d e.
Proof. apply flows_mono. now left. Qed.

Lemma flows_add_new E l (after : event -> Prop) d p :
  after p -> p < size E -> d = p \/ flows E d p -> flows (add E l after) d (size E).
Proof.
  intros Hafter Hp Hd. assert (flows (add E l after) p (size E)) by (apply t_step; right; auto).
  destruct Hd as [-> | Hd]; eauto using flows_trans, flows_add_old.
Qed.

Lemma flows_add_inv E l after d e : ordered E -> flows (add E l after) d e ->
  flows E d e \/ (e = size E /\ exists p, p < size E /\ (p = 0 \/ after p) /\ (d = p \/ flows E d p)).
Proof.
  intros HE H%clos_trans_tn1. induction H as [e [H | (-> & Hp & H)] | p e Hlast _ IH].
  - left. now apply t_step.
  - right. eauto 6.
  - assert (Hp : p < size E) by (destruct Hlast as [H%HE | H]; lia).
    destruct IH as [IH | [-> _]]; [|lia]. destruct Hlast as [H | (-> & _ & H)]; [left | right; eauto 6].
    eapply t_trans; [exact IH | now apply t_step].
Qed.

Lemma ordered_ini : ordered ini.
Proof. split; cbn; try easy; try lia. intros [|[|e]]; easy. Qed.

Lemma ordered_add E l after : ordered E -> l <> Ini -> ordered (add E l after).
Proof.
  intros HE Hl. pose proof (size_positive E HE). split; rewrite ?size_add.
  - apply label_add. left. apply HE.
  - intros e [He | [_ <-]]%label_add; [now apply HE | easy].
  - intros d e [Hflow%HE | Hflow]; lia.
  - intros e He. destruct (Nat.eq_dec e (size E)); [right; auto | left; apply HE; lia].
  - intros d x f [Hd Hf]%(restriction_ends _ HE). rewrite !events_add. auto.
Qed.

Lemma ordered_restrict E source x bar : ordered E -> events E in_memory source -> ordered (restrict E source x bar).
Proof.
  intros HE Hsource. split; try apply HE.
  intros d y f [H | (-> & _ & Hf & _)]; [exact (restriction_ends _ HE _ _ _ H)|].
  split; [exact Hsource|]. apply (events_subset E _ _ _ Hf). subset.
Qed.

(** E' is E with more in it. *)
Record extends (E E' : structure) : Prop := {
  keeps_labels : forall e l, label_of E e = Some l -> label_of E' e = Some l;
  keeps_flow : forall d e, flow E d e -> flow E' d e;
  keeps_restrictions : forall d x f, restriction E d x f -> restriction E' d x f
}.

Lemma extends_refl E : extends E E.
Proof. now split. Qed.

Lemma extends_trans E1 E2 E3 : extends E1 E2 -> extends E2 E3 -> extends E1 E3.
Proof. intros [] []. split; auto. Qed.

Lemma extends_add E l after : extends E (add E l after).
Proof. split; [intros; apply label_add | left |]; auto. Qed.

Lemma extends_restrict E source x bar : extends E (restrict E source x bar).
Proof. split; [| | left]; auto. Qed.

Lemma extends_events E E' A e : extends E E' -> events E A e -> events E' A e.
Proof. intros H (l & Hl & HA). exists l. split; [now apply H | exact HA]. Qed.

Lemma extends_flows E E' d e : extends E E' -> flows E d e -> flows E' d e.
Proof. intros H. apply flows_mono, H. Qed.

Lemma register_add {I : Initial} E l after a : register (labels (add E l after)) a =
  match l with Bar b _ v => if a =? b then v else register (labels E) a | _ => register (labels E) a end.
Proof. unfold register. cbn. now rewrite fold_left_app. Qed.
