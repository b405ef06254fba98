//! What front ends call, and the data that they get back. The JSON form of these types is a public interface: fields
//! may be added, but never renamed or removed.

pub mod types;
