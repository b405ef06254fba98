//! The `.litmus` files of herd7.
