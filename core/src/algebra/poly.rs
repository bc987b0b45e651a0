//! Polynomials over residues.
