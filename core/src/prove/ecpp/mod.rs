//! ECPP.
