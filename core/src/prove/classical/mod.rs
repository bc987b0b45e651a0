//! Classical proofs.
