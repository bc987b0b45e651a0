//! Cyclotomic integers modulo a number.
