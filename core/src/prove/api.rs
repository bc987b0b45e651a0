//! The front door for proving.
