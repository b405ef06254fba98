//! The bridge from `litflow-core` to JavaScript.
