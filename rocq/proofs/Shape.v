(** The shape of every assertion that the rules derive, and one form for the three read rules. *)

From Litflow Require Export Adding.

(** [pending] is the end of a chain of reads that has no bar yet. It is 0 between statements. *)
Record shaped (τ : tid) (E : structure) (pending : event) : Prop := {
  shaped_ordered :> ordered E;
  pending_exists : pending < size E;
  own_fulfills : forall e w, label_of E e = Some (Ff w) -> writer w = τ;
  location_order : forall x d e, events E (on x) d -> events E (on x) e -> d < e -> flows E d e;
  reads_barred : forall r, events E reads r ->
    exists e, (events E bars e \/ e = pending) /\ (r = e \/ flows E r e)
}.

Lemma shaped_ini τ : shaped τ ini 0.
Proof.
  split; [apply ordered_ini | auto | now intros [|[|e]] | |].
  - intros x d e _ H%events_bound. cbn in H. lia.
  - intros r H%events_bound. cbn in H. exists 0. split; [auto | lia].
Qed.

Lemma read_flows_to_bar τ E r : shaped τ E 0 -> events E reads r -> exists e, events E bars e /\ flows E r e.
Proof.
  intros HE Hr. destruct (reads_barred _ _ _ HE r Hr) as (e & He & Hre), Hr as (l & Hl & Hread).
  destruct He as [He | ->], Hre as [-> | Hre]; eauto.
  - destruct He as (k & Hk & Hbar). rewrite Hl in Hk. invert Hk. by_label k.
  - rewrite (ini_first _ HE) in Hl. now invert Hl.
  - apply flows_forward in Hre; [lia | apply HE].
Qed.

Lemma shaped_add τ E pending l (after : event -> Prop) pending' :
  shaped τ E pending -> l <> Ini -> (forall w, l = Ff w -> writer w = τ) ->
  (forall x d, on x l = true -> events E (on x) d -> flows (add E l after) d (size E)) ->
  (pending' = size E /\ after pending) \/
  (pending' = 0 /\ reads l = false /\ (pending = 0 \/ (bars l = true /\ after pending))) ->
  shaped τ (add E l after) pending'.
Proof.
  intros HE Hl Hown Hlocation Hpending. pose proof (pending_exists _ _ _ HE) as Hbound. split.
  - apply ordered_add; [apply HE | exact Hl].
  - rewrite size_add. lia.
  - intros e w [H | [_ H]]%label_add; [eapply HE, H | auto].
  - intros x d e Hd [He | [-> He]]%events_add Hlt.
    + pose proof (events_bound _ _ _ He). apply events_add_old in Hd; [|lia].
      eapply flows_add_old, location_order; eauto.
    + apply events_add_old in Hd; eauto.
  - intros r [Hr | [-> Hr]]%events_add.
    2: { exists (size E). intuition congruence. }
    destruct (reads_barred _ _ _ HE r Hr) as (e & [He | ->] & Hre).
    { exists e. rewrite events_add. intuition auto using flows_add_old. }
    destruct Hpending as [[-> Hafter] | (-> & _ & [-> | [Hbar Hafter]])].
    + exists (size E). eauto using flows_add_new.
    + exists 0. intuition auto using flows_add_old.
    + exists (size E). rewrite events_add. split; eauto using flows_add_new.
Qed.

Lemma flows_add_events E l A B d : events E B d -> subset B A -> flows (add E l (events E A)) d (size E).
Proof. intros Hd H. apply flows_add_new with d; eauto using events_subset, events_bound. Qed.

Lemma shaped_add_bar τ E pending a x v : shaped τ E pending -> events E (on x) pending -> shaped τ (add_bar E a x v) 0.
Proof.
  intros HE Hpending. eapply shaped_add; try easy; [exact HE|].
  right. rewrite !events_either. auto 7.
Qed.

Lemma shaped_restrict τ E source x bar :
  shaped τ E 0 -> events E in_memory source -> shaped τ (restrict E source x bar) 0.
Proof. intros [] Hsource. split; [now apply ordered_restrict | assumption ..]. Qed.

Lemma shaped_add_any τ E w : shaped τ E 0 -> shaped τ (add E (Rd w) (events E (on (location w)))) (size E).
Proof.
  intros HE. eapply shaped_add; try easy; [exact HE | | left; split; [|apply ini_on, HE]; reflexivity].
  intros x d <-%Nat.eqb_eq Hd. now apply (flows_add_events _ _ _ _ _ Hd).
Qed.

Lemma shaped_add_link τ E previous w : shaped τ E previous ->
  shaped τ (add E (Rd w) (fun d => d = previous \/ events E (fulfills_on (location w) ∪ fences ∪ bars) d)) (size E).
Proof.
  intros HE. eapply shaped_add; try easy; [exact HE | | auto].
  intros x d <-%Nat.eqb_eq (l & Hl & Hon). pose proof (label_bound _ _ _ Hl). destruct l; try discriminate.
  - apply (ini_once _ HE) in Hl. apply t_step. right. auto.
  - destruct (reads_barred _ _ _ HE d) as (e & [He | ->] & Hde); [eapply events_intro; eauto | |].
    + apply flows_add_new with e; [rewrite !events_either; auto | eapply events_bound, He | exact Hde].
    + apply flows_add_new with previous; [auto | apply (pending_exists _ _ _ HE) | exact Hde].
  - apply flows_add_new with d; auto. right. rewrite !events_either. left. left. eapply events_intro; eauto.
Qed.

(** * The source of a load *)

Lemma newest_is_last τ E pending x e : shaped τ E pending ->
  events E (on x) e -> (forall d, events E (on x) d -> d <= e) -> is_last E (events E (on x)) e.
Proof.
  intros HE He Hnewest. split; [exact He|]. intros d Hd Hother.
  apply (location_order _ _ _ HE x); auto. specialize (Hnewest d Hd). lia.
Qed.

Lemma last_exists τ E pending x : shaped τ E pending -> exists e, is_last E (events E (on x)) e.
Proof.
  intros HE. assert (H : forall k, exists e, events E (on x) e /\ forall d, events E (on x) d -> d < k -> d <= e).
  { induction k as [|k (e & He & IH)]; [exists 0; split; [apply ini_on, HE | lia]|].
    destruct (events_dec E (on x) k); [exists k | exists e]; split; auto; [lia|].
    intros d Hd Hk. apply IH; [exact Hd|]. destruct (Nat.eq_dec d k); [congruence | lia]. }
  destruct (H (size E)) as (e & He & Hnewest). exists e. eapply newest_is_last; eauto using events_bound.
Qed.

Lemma added_is_last τ E w after pending : shaped τ (add E (Rd w) after) pending ->
  is_last (add E (Rd w) after) (events (add E (Rd w) after) (on (location w))) (size E).
Proof.
  intros HE. eapply newest_is_last; [exact HE | apply events_add; right; split; [|apply Nat.eqb_refl]; reflexivity|].
  intros d H%events_bound. rewrite size_add in H. lia.
Qed.

(** E' is E and some rd events. *)
Inductive adds_reads (E : structure) : structure -> Prop :=
| NoReads : adds_reads E E
| OneMoreRead E' w after : adds_reads E E' -> adds_reads E (add E' (Rd w) after).

Lemma adds_reads_extends E E' : adds_reads E E' -> extends E E'.
Proof. induction 1; eauto using extends_refl, extends_trans, extends_add. Qed.

Lemma chain_ends τ E0 earlier w : forall E previous, shaped τ E previous -> adds_reads E0 E ->
  exists E' after, add_chain E previous (earlier ++ [w]) = add E' (Rd w) after /\
    adds_reads E0 E' /\ shaped τ (add E' (Rd w) after) (size E') /\ forall d, events E' (fences ∪ bars) d -> after d.
Proof.
  induction earlier as [|first rest IH]; intros E previous HE Hreads; cbn.
  - do 2 eexists. split; [reflexivity|]. split; [exact Hreads|]. split; [now apply shaped_add_link|].
    intros d. rewrite !events_either. tauto.
  - apply IH; [now apply shaped_add_link | now constructor].
Qed.

Section Loads.
Context {I : Initial}.

(** Each read rule adds some reads, which gives E₁, and then a bar. Either it restricts, or its source is already
    after the fences and the bars. *)
Inductive load_form (τ : tid) (E : structure) (a : reg) (x : loc) (E' : structure) : Prop :=
| LoadForm E1 pending source l :
    adds_reads E E1 -> shaped τ E1 pending -> events E1 (on x) pending ->
    is_last E1 (events E1 (on x)) source -> label_of E1 source = Some l ->
    E' = restrict (add_bar E1 a x (value_from x l)) source x (size E1) \/
    (E' = add_bar E1 a x (value_from x l) /\ forall d, events E1 (fences ∪ bars) d -> flows E1 d source) ->
    load_form τ E a x E'.

Lemma read_ex_form τ E a x E' : shaped τ E 0 -> read_ex E a x E' -> load_form τ E a x E'.
Proof. intros HE []. eapply LoadForm; eauto using NoReads. apply ini_on, HE. Qed.

Lemma read_any_form τ E a x E' : shaped τ E 0 -> read_any τ E a x E' -> load_form τ E a x E'.
Proof.
  intros HE [w _ <- []]. pose proof (shaped_add_any _ _ w HE) as HE1.
  eapply LoadForm; [apply OneMoreRead, NoReads | exact HE1 | apply (added_is_last _ _ _ _ _ HE1) | eauto ..].
Qed.

Lemma read_new_form τ E a x E' : shaped τ E 0 -> read_new τ E a x E' -> load_form τ E a x E'.
Proof.
  intros HE [earlier w _ <-].
  destruct (chain_ends τ E earlier w E 0 HE (NoReads E)) as (E1 & after & -> & Hreads & HE1 & Hafter).
  pose proof (added_is_last _ _ _ _ _ HE1) as Hlast.
  eapply LoadForm with (l := Rd w); [apply OneMoreRead, Hreads | exact HE1 | apply Hlast | exact Hlast | |].
  - apply label_add. auto.
  - right. split; [reflexivity|]. intros d [Hd | [_ Hd]]%events_add; [|discriminate].
    apply flows_add_new with d; eauto using events_bound.
Qed.

Lemma rule_load_form τ E a x E' : shaped τ E 0 -> rule τ E (Load a x) E' -> load_form τ E a x E'.
Proof. intros HE H. invert H; auto using read_ex_form, read_any_form, read_new_form. Qed.

Lemma load_form_shaped τ E a x E' : load_form τ E a x E' -> shaped τ E' 0 /\ extends E E'.
Proof.
  intros [E1 pending source l Hreads%adds_reads_extends HE1 Hpending [Hsource _] _ HE'].
  pose proof (shaped_add_bar _ _ _ a x (value_from x l) HE1 Hpending).
  assert (extends E (add_bar E1 a x (value_from x l))) by (eapply extends_trans; [exact Hreads | apply extends_add]).
  destruct HE' as [-> | [-> _]]; [|auto]. split; [|eauto using extends_trans, extends_restrict].
  apply shaped_restrict; [assumption|]. apply events_add. eauto using on_in_memory.
Qed.

Lemma rule_shaped τ E st E' : shaped τ E 0 -> rule τ E st E' -> shaped τ E' 0 /\ extends E E'.
Proof.
  intros HE H. destruct st; [eauto using load_form_shaped, rule_load_form | ..];
    invert H; (split; [|apply extends_add]); eapply shaped_add; try exact HE; try easy; auto.
  - now intros w [= <-].
  - intros y d <-%Nat.eqb_eq Hd. apply (flows_add_events _ _ _ _ _ Hd). subset.
Qed.

Lemma outline_shaped τ E s E' : outline (rule τ) E s E' -> shaped τ E 0 -> shaped τ E' 0 /\ extends E E'.
Proof.
  induction 1; intros HE; eauto using rule_shaped, extends_refl.
  destruct (IHoutline1 HE) as [HE2 ?], (IHoutline2 HE2). eauto using extends_trans.
Qed.

Lemma derived_shaped τ s E : outline (rule τ) ini s E -> shaped τ E 0.
Proof. intros H. apply (outline_shaped _ _ _ _ H), shaped_ini. Qed.

End Loads.
