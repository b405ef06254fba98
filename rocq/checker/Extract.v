(** The checker in OCaml. Numbers stay Rocq's own, so that no arithmetic is taken on trust. *)

From Coq Require Import Extraction ExtrOcamlBasic.
From Litflow Require Import Check.

Extraction "extracted.ml" check.
