//! The smooth parts of many numbers at once.
