//! Elliptic curves modulo a number that need not be prime.
