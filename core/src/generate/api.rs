//! The front door for generating.
