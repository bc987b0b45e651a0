//! Hands proven primes to the `rsa` crate, and signs with them.
//!
//! ```text
//! cargo run --release -p certiprime-tests --example sign_with_rsa
//! ```

use std::error::Error;

use certiprime::crypto_bigint::{U1024, U2048};
use certiprime::{Discard, RsaKey, Workspace, generate_rsa};
use getrandom::SysRng;
use rsa::{BoxedUint, PrivateKey};
use sha2::Sha256;

const BITS: u32 = 2048;

/// Fails unless the `rsa` crate accepts the key, and a signature made with it.
pub fn main() -> Result<(), Box<dyn Error>> {
    let mut memory = [0; Workspace::bytes_to_generate_rsa(BITS)];
    let mut workspace = Workspace::new(&mut memory);
    let proven: RsaKey<{ U1024::LIMBS }, { U2048::LIMBS }> = generate_rsa(
        BITS,
        65537,
        &mut SysRng,
        [&mut Discard, &mut Discard],
        &mut workspace,
    )?;

    // Both crates count in `crypto-bigint`, so the numbers only move to the heap.
    let primes = [proven.p(), proven.q()].map(|prime| BoxedUint::from(prime.as_uint()));
    let (n, e, d) = (proven.n().into(), proven.e().into(), proven.d().into());
    let key = PrivateKey::from_components(n, e, d, primes.into())?;

    let message = b"proven, not probable";
    let signature = key.pkcs1v15_sign::<Sha256>(message)?;
    key.to_public_key()
        .pkcs1v15_verify::<Sha256>(message, &signature)?;
    println!("signed and verified with a {BITS}-bit key on proven primes");
    Ok(())
}
