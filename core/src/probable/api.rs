//! The front door for testing.
