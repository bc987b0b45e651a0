//! Reads and writes primality certificates in the text formats of Primo, PARI/GP and Math::Prime::Util.

#[doc(hidden)]
pub mod text;
