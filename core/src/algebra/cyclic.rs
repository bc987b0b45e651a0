//! Polynomials modulo `x^r - a`.
