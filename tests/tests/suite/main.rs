//! End-to-end, conformance and interoperability tests. They are one crate, so that they link once.

mod shell;
