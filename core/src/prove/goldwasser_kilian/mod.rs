//! Goldwasser-Kilian.
