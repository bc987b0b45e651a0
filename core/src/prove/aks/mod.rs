//! The AKS family.
