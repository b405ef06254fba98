(** What the checker replays is an outline, and its sketch has all of that outline's flows and restrictions. *)

From Litflow Require Export Shape Replay.

Record covers (s : sketch) : Prop := {
  covers_flow : forall d e, flow (assertion s) d e -> exists causes, In (e, causes) (arrows s) /\ In d causes;
  covers_restriction : forall d x f, restriction (assertion s) d x f ->
    exists bar, In (d, x, bar) (restricted s) /\ flows (assertion s) f bar
}.

Lemma labelled_spec E A e : labelled E A e = true <-> events E A e.
Proof.
  unfold labelled, events. destruct (label_of E e); split; eauto; try easy; intros (? & ? & ?); congruence.
Qed.

Lemma is_true_spec v : is_true v = true <-> v <> 0%Z.
Proof. unfold is_true. rewrite negb_true_iff. apply Z.eqb_neq. Qed.

Lemma covers_start : covers start.
Proof. now split. Qed.

Lemma covers_add_event s l (after : event -> Prop) is_after :
  covers s -> (forall d, after d -> is_after d = true) -> covers (add_event s l after is_after).
Proof.
  intros [Hflow Hrestriction] Hdecides. split.
  - intros d e [(causes & ? & ?)%Hflow | (-> & Hd & Hafter)]; eexists; cbn [arrows add_event]; rewrite in_app_iff.
    + eauto.
    + split; [right; now left|]. destruct Hafter as [-> | Hafter]; [now left | right].
      apply filter_In. split; [apply in_seq; lia | auto].
  - intros d x f (bar & ? & ?)%Hrestriction. exists bar. split; [assumption | now apply flows_add_old].
Qed.

Lemma covers_add_after s l A : covers s -> covers (add_after s l A).
Proof. intros H. apply covers_add_event; [exact H | apply labelled_spec]. Qed.

Lemma add_links_spec chain : forall s previous, covers s ->
  covers (add_links s previous chain) /\
    assertion (add_links s previous chain) = add_chain (assertion s) previous chain.
Proof.
  induction chain as [|w chain IH]; intros s previous H; [auto|]. cbn [add_links add_chain].
  apply IH, covers_add_event; [exact H|].
  intros d. now rewrite orb_true_iff, Nat.eqb_eq, labelled_spec.
Qed.

Lemma newest_spec test bound : test 0 = true ->
  test (newest test bound) = true /\ forall d, d < bound -> test d = true -> d <= newest test bound.
Proof.
  intros Hini. induction bound as [|e [Hpasses Hnewest]]; cbn; [split; [exact Hini | lia]|].
  destruct (test e) eqn:He; split; auto; [lia|].
  intros d Hd Htest. apply Hnewest; [|exact Htest]. destruct (Nat.eq_dec d e); [congruence | lia].
Qed.

Lemma landing_path code fuel atoms : forall pc, path code (landing code fuel pc) atoms -> path code pc atoms.
Proof.
  induction fuel as [|fuel IH]; intros pc; cbn; [auto|].
  destruct (nth_error code pc) as [[]|] eqn:H; eauto using PathJump.
Qed.

Section ReplaySound.
Context {I : Initial}.
Variable τ : tid.

Lemma read_existing_sound s pending a x : shaped τ (assertion s) pending -> covers s ->
  read_ex (assertion s) a x (assertion (read_existing s a x)) /\ covers (read_existing s a x).
Proof.
  intros HE Hcovers. set (E := assertion s) in *. split.
  - destruct (newest_spec (labelled E (on x)) (size E)) as [Hon%labelled_spec Hnewest];
      [apply labelled_spec, ini_on, HE|].
    constructor; [|apply nth_error_nth', (events_bound _ _ _ Hon)].
    apply (newest_is_last _ _ _ _ _ HE Hon). intros d Hd.
    apply Hnewest; [eapply events_bound, Hd | now apply labelled_spec].
  - edestruct (covers_add_after s) as [Hflow Hrestriction]; [exact Hcovers|]. split; [exact Hflow|].
    intros d y f [H | (-> & -> & _ & _ & H & _)].
    + destruct (Hrestriction d y f H) as (bar & ? & ?). exists bar. split; [now right | assumption].
    + eexists. split; [now left | exact H].
Qed.

Lemma is_foreign_spec w : is_foreign τ w = true -> writer w <> τ.
Proof. now intros H%negb_true_iff%Nat.eqb_neq. Qed.

Lemma apply_read_sound s a x how s' : shaped τ (assertion s) 0 -> covers s -> apply_read τ s a x how = Some s' ->
  rule τ (assertion s) (Load a x) (assertion s') /\ covers s'.
Proof.
  intros HE Hcovers. destruct how as [|chain|w]; cbn [apply_read].
  - intros [= <-]. destruct (read_existing_sound s 0 a x HE Hcovers). auto using PR_ReadEx.
  - destruct chain as [|w earlier _] using rev_ind; [easy|]. rewrite rev_unit.
    destruct (_ && _) eqn:Hpremises; [intros [= <-] | easy].
    apply andb_true_iff in Hpremises as [Hforeign Hx%Nat.eqb_eq].
    destruct (add_links_spec (earlier ++ [w]) s 0 Hcovers) as [Hlinks Hchain]. split; [|now apply covers_add_after].
    apply PR_ReadNew. cbn [assertion add_load_bar add_after add_event]. rewrite Hchain. constructor; [|exact Hx].
    rewrite forallb_forall in Hforeign. apply Forall_forall. auto using is_foreign_spec.
  - destruct (_ && _) eqn:Hpremises; [intros [= <-] | easy].
    apply andb_true_iff in Hpremises as [Hforeign <-%Nat.eqb_eq].
    destruct (read_existing_sound (add_after s (Rd w) (on (location w))) _ a (location w) (shaped_add_any _ _ w HE));
      [now apply covers_add_after|].
    split; [|assumption]. apply PR_ReadAny, ReadAny with w; auto using is_foreign_spec.
Qed.

Lemma apply_rule_sound s st how s' : shaped τ (assertion s) 0 -> covers s -> apply_rule τ s st how = Some s' ->
  rule τ (assertion s) st (assertion s') /\ covers s'.
Proof.
  intros HE Hcovers. destruct st; cbn [apply_rule]; [now apply apply_read_sound | ..];
    try (destruct (is_true _) eqn:Htrue; [|easy]); intros [= <-]; (split; [constructor | now apply covers_add_after]).
  now apply is_true_spec.
Qed.

Theorem replay_sound code moves : forall s pc atoms final, shaped τ (assertion s) 0 -> covers s ->
  replay τ code s pc moves = Some (atoms, final) ->
  path code pc atoms /\ outline (rule τ) (assertion s) (straight atoms) (assertion final) /\ covers final.
Proof.
  induction moves as [|move later IH]; intros s pc atoms final HE Hcovers; cbn [replay];
    pose proof (landing_path code (length code) atoms pc) as Hlanding; set (here := landing _ _ _) in *;
    destruct (nth_error code here) as [instruction|] eqn:Hhere; try easy.
  { destruct instruction; try easy. intros [= <- <-]. auto using PathEnd, PR_Skip. }
  assert (perform : forall op successor,
    (forall rest, path code successor rest -> path code here (atom_of op :: rest)) ->
    (if faults (assertion s) op then None else
     match apply_rule τ s (atom_of op) (source move) with
     | Some s' => option_map (fun '(rest, final) => (atom_of op :: rest, final)) (replay τ code s' successor later)
     | None => None
     end) = Some (atoms, final) ->
    path code pc atoms /\ outline (rule τ) (assertion s) (straight atoms) (assertion final) /\ covers final).
  { intros op successor Hpath. destruct (faults _ op); [easy|].
    destruct (apply_rule _ _ _ _) as [s'|] eqn:Hrule; [|easy].
    apply apply_rule_sound in Hrule as [Hrule Hcovers']; auto.
    destruct (replay τ code s' successor later) as [[rest last]|] eqn:Hrest; [intros [= <- <-] | easy].
    apply IH in Hrest as (? & ? & ?); [|apply (rule_shaped _ _ _ _ HE Hrule) | exact Hcovers'].
    split; [auto|]. split; [|assumption]. eapply PR_Sequencing; [apply PR_Atom|]; eassumption. }
  destruct instruction as [op | test yes no | alternatives | | |]; try easy.
  - apply perform. auto using PathDo.
  - destruct (is_true _); apply perform; intros; [eapply PathTrue | eapply PathFalse]; eauto.
  - destruct (nth_error alternatives _) as [target|] eqn:Htarget; [|easy].
    intros [? ?]%IH; eauto 6 using PathChoose, nth_error_In.
Qed.

End ReplaySound.
