//! Pictures of event structures.
