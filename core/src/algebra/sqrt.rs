//! Square roots modulo a probable prime.
