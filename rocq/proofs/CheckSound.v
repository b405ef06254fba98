(** The checker accepts only valid outlines. *)

From Litflow Require Export ReplaySound Stamped Check.

Lemma forallb_seq test first count : forallb test (seq first count) = true ->
  forall i, first <= i < first + count -> test i = true.
Proof. rewrite forallb_forall. intros H i Hi. now apply H, in_seq. Qed.

Lemma has_message_spec M t w : has_message M t w = true -> message M t = Some w.
Proof. unfold has_message. destruct (message M t) as [v|]; [destruct (write_eq_dec v w)|]; congruence. Qed.

Lemma times_follow_flows s time : covers s -> forallb (keeps_arrows (assertion s) time) (arrows s) = true ->
  forall d e, flows (assertion s) d e -> time d <= time e /\ (events (assertion s) in_memory e -> time d < time e).
Proof.
  rewrite forallb_forall. intros Hcovers Harrows. induction 1 as [d e Hflow | d e f _ IH1 _ IH2]; [|intuition lia].
  destruct (covers_flow _ Hcovers _ _ Hflow) as (causes & H%Harrows & Hd). unfold keeps_arrows in H.
  rewrite forallb_forall in H. specialize (H d Hd). rewrite <- labelled_spec.
  destruct (labelled _ _ e); [apply Nat.ltb_lt in H | apply Nat.leb_le in H]; split; auto with arith; discriminate.
Qed.

Lemma fits_consistent M s time : covers s -> fits M s time = true -> consistent time (assertion s) M.
Proof.
  unfold fits. rewrite !andb_true_iff. intros Hcovers [[[Hzero Hcontent] Harrows] Hrestrictions].
  pose proof (times_follow_flows s time Hcovers Harrows) as Hflows. split.
  - now apply Nat.eqb_eq.
  - intros e w Hl. apply has_message_spec. apply forallb_seq with (i := e) in Hcontent.
    + unfold keeps_content in Hcontent. now destruct Hl as [Hl | Hl]; rewrite Hl in Hcontent.
    + destruct Hl as [Hl%label_bound | Hl%label_bound]; lia.
  - intros d e _ He H. now apply Hflows.
  - rewrite forallb_forall in Hrestrictions.
    intros d x f t (bar & H%Hrestrictions & [Hbar _]%Hflows)%(covers_restriction _ Hcovers) Ht (w & Hw & Hx).
    apply negb_true_iff, not_true_iff_false in H. apply H, existsb_exists. exists t. split; [apply in_seq; lia|].
    unfold is_write_to. rewrite Hw. now apply Nat.eqb_eq.
Qed.

Lemma all_fit_stamped sketches M time : (forall τ, τ < length sketches -> covers (sketch_of sketches τ)) ->
  all_fit sketches M time = true -> stamped (length sketches) (assertion_of sketches) time M.
Proof.
  intros Hcovers [Hfits Hfulfilled]%andb_true_iff.
  assert (Hconsistent : forall τ, τ < length sketches -> consistent (time τ) (assertion_of sketches τ) M).
  { intros τ Hτ. apply fits_consistent; [auto|]. apply (forallb_seq _ _ _ Hfits). lia. }
  split; [exact Hconsistent|]. intros t w Hw.
  apply forallb_seq with (i := t) in Hfulfilled; [|apply message_bound in Hw; lia].
  unfold is_fulfilled in Hfulfilled. rewrite Hw in Hfulfilled.
  apply andb_true_iff in Hfulfilled as
    [Hτ%Nat.ltb_lt (e & _ & [He%labelled_spec <-%Nat.eqb_eq]%andb_true_iff)%existsb_exists].
  split; [exact Hτ|]. exists e. split; [|reflexivity]. destruct He as ([] & Hl & ?); try discriminate.
  rewrite (preserves_content _ _ _ (Hconsistent _ Hτ) e _ (or_intror Hl)) in Hw. congruence.
Qed.

Lemma replay_all_sound {I : Initial} threads :
  forall first replayed, all_some (replay_all first threads) = Some replayed ->
  Forall2 (fun thread => path (instructions thread) 0) threads (map fst replayed) /\
  forall i, i < length replayed ->
    outline (rule (first + i)) ini (code (map straight (map fst replayed)) i) (assertion_of (map snd replayed) i) /\
    covers (sketch_of (map snd replayed) i).
Proof.
  induction threads as [|thread threads IH]; intros first replayed; cbn [replay_all all_some].
  { intros [= <-]. split; [constructor | easy]. }
  destruct (replay _ _ _ _ _) as [[atoms final]|] eqn:Hthread; [|easy].
  destruct (all_some _) as [rest|] eqn:Hrest; [intros [= <-] | easy].
  apply replay_sound in Hthread as [Hpath Hthread]; [|apply shaped_ini | apply covers_start].
  apply IH in Hrest as [Hpaths Hrest]. split; [now constructor|]. intros [|i] Hi.
  - now rewrite Nat.add_0_r.
  - rewrite <- Nat.add_succ_comm. apply Hrest. cbn in Hi. lia.
Qed.

Lemma check_outline_sound c paths finals M : check_outline c = Some (paths, finals, M) ->
  Forall2 (fun thread => path (instructions thread) 0) (threads c) paths /\
  @provable (initial_of c) (map straight paths) (final_registers c finals) M.
Proof.
  unfold check_outline. destruct (all_some (replay_all _ _)) as [replayed|] eqn:Hreplayed; [|easy].
  destruct (all_some (map _ _)) as [N|]; [|easy]. destruct (all_fit _ _ _) eqn:Hfit; [intros [= <- <- ->] | easy].
  apply replay_all_sound in Hreplayed as [Hpaths Hthreads]. split; [exact Hpaths|].
  apply all_fit_stamped in Hfit; [|rewrite map_length; apply Hthreads].
  edestruct (@stamped_valid (initial_of c) (map straight (map fst replayed))) as (C & Hvalid & Hmemory & _).
  - rewrite !map_length. apply Hthreads.
  - rewrite !map_length in *. exact Hfit.
  - do 2 eexists. split; [exact Hvalid|]. split; [exact Hmemory|]. intros τ a _.
    unfold final_registers. now rewrite (map_nth (fun s => labels (assertion s)) _ start).
Qed.

Theorem check_sound c : check c = true -> proves_its_goal c.
Proof.
  unfold check. destruct (check_outline c) as [[[paths finals] M]|] eqn:H; [|easy].
  intros [_ Hgoal%is_true_spec]%andb_true_iff. apply check_outline_sound in H as [? ?].
  now exists paths, (final_registers c finals), M.
Qed.
