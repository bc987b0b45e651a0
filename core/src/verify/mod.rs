//! The trusted checker.

pub(crate) mod api;
