//! The front door for verifying.
