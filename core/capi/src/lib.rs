//! The C interface. `include/certiprime.h` is generated from this crate, comments included.
#![cfg_attr(target_os = "none", no_std)]
#![allow(
    clippy::missing_safety_doc,
    reason = "one rule holds for all: a pointer is null, or valid for the size that goes with it"
)]

mod bridge;
#[cfg(test)]
mod tests;
mod types;

use core::ffi::c_void;

use library::crypto_bigint::{Uint, Word, nlimbs};
use library::{Discard, Error, PrimeSpec, Sink, Verifier, VerifyError};

use bridge::{Generator, MISUSE, Output, bytes, run, status};
pub use types::*;

/// Calls `$function::<LIMBS>` at a width that holds `$bits`, or else the widest. A number lives on
/// the stack, so the common sizes should not pay for the largest.
macro_rules! at_width {
    ($bits:expr, $widest:literal, $function:ident $arguments:tt) => {
        match $bits {
            0..=2048 => $function::<{ nlimbs(2048) }> $arguments,
            _ => $function::<{ nlimbs($widest) }> $arguments,
        }
    };
}

/// Bytes of workspace that suffice to generate, or to prove again, a prime of `bits` bits.
#[unsafe(no_mangle)]
pub extern "C" fn certiprime_bytes_to_generate(bits: u32) -> usize {
    library::Workspace::bytes_to_generate(bits)
}

/// Bytes of workspace that suffice to verify a number of `bits` bits.
#[unsafe(no_mangle)]
pub extern "C" fn certiprime_bytes_to_verify(bits: u32) -> usize {
    library::Workspace::bytes_to_verify(bits)
}

/// Generates a random prime, proves it, and writes its certificate, unless `certificate` is null.
///
/// No branch or address depends on the prime that is kept, and the workspace is wiped on every
/// exit. The certificate of a secret prime is secret too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certiprime_generate(
    request: Option<&Request>,
    random: Random,
    random_context: *mut c_void,
    prime: Option<&mut Buffer>,
    certificate: Option<&mut Buffer>,
    workspace: Option<&Workspace>,
) -> Status {
    // SAFETY: the caller vouches for the buffers, the generator and the workspace.
    let call = || unsafe {
        let [prime, certificate] = [prime, certificate].map(|buffer| Some(Output::new(buffer?)));
        let (mut prime, mut certificate) = (prime.ok_or(MISUSE)??, certificate.transpose()?);
        let (request, rng) = (
            request.ok_or(MISUSE)?,
            &mut Generator::new(random, random_context)?,
        );
        let spec = spec_of(request)?;
        // A search is long, so this is not left to its end.
        if request.bits <= 8192 && prime.capacity() < request.bits.div_ceil(8) as usize {
            return Err(Error::SinkFull);
        }
        let sink: &mut dyn Sink = match &mut certificate {
            Some(output) => output,
            None => &mut Discard,
        };
        run(workspace, |workspace| {
            at_width!(
                request.bits,
                8192,
                generate(spec, rng, &mut prime, sink, workspace)
            )
        })?;
        certificate
            .into_iter()
            .chain([prime])
            .for_each(Output::keep);
        Ok(())
    };
    status(call())
}

fn spec_of(request: &Request) -> Result<PrimeSpec, Error> {
    let mut spec = match request.rsa_exponent {
        0 => PrimeSpec::new(request.bits),
        exponent => PrimeSpec::rsa(request.bits, exponent),
    };
    if request.flags & CERTIPRIME_SAFE != 0 {
        spec = spec.safe();
    }
    if request.flags & CERTIPRIME_THREE_MOD_FOUR != 0 {
        spec = spec.three_mod_four();
    }
    let known = request.flags & !(CERTIPRIME_SAFE | CERTIPRIME_THREE_MOD_FOUR) == 0;
    known.then_some(spec).ok_or(MISUSE)
}

#[inline(never)]
fn generate<const LIMBS: usize>(
    spec: PrimeSpec,
    rng: &mut Generator,
    prime: &mut Output<'_>,
    certificate: &mut dyn Sink,
    workspace: &mut library::Workspace<'_>,
) -> Result<(), Error> {
    let made = library::generate::<LIMBS, _>(spec, rng, certificate, workspace);
    prime.write_prime(made.as_ref().map_err(|error| *error)?)
}

/// Proves a secret prime again from the certificate that `certiprime_generate` wrote, and gives it.
///
/// This costs about one modular power, in constant time, and wipes the workspace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certiprime_reprove(
    certificate: *const u8,
    certificate_size: usize,
    prime: Option<&mut Buffer>,
    workspace: Option<&Workspace>,
) -> Status {
    // SAFETY: the caller vouches for the certificate, the buffer and the workspace.
    let call = || unsafe {
        let mut prime = Output::new(prime.ok_or(MISUSE)?)?;
        let certificate = bytes(certificate, certificate_size)?;
        // A certificate holds its prime, so it bounds the size. The buffer would refuse any more.
        let bits = prime.capacity().min(certificate.len()).saturating_mul(8);
        let proven = run(workspace, |workspace| {
            at_width!(bits, 8192, reprove(certificate, &mut prime, workspace))
        });
        proven.map(|()| prime.keep()).map_err(|error| match error {
            Error::TooLarge { limit: ..8192 } => Error::SinkFull,
            error => error,
        })
    };
    status(call())
}

#[inline(never)]
fn reprove<const LIMBS: usize>(
    certificate: &[u8],
    prime: &mut Output<'_>,
    workspace: &mut library::Workspace<'_>,
) -> Result<(), Error> {
    let proven = library::reprove::<LIMBS>(certificate, workspace);
    prime.write_prime(proven.as_ref().map_err(|error| *error)?)
}

/// Checks that `certificate`, in the native format, proves the public number `n` prime.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certiprime_verify(
    n: *const u8,
    n_size: usize,
    certificate: *const u8,
    certificate_size: usize,
    workspace: Option<&Workspace>,
) -> Status {
    // SAFETY: the caller vouches for the number, the certificate and the workspace.
    status(unsafe {
        bytes(certificate, certificate_size).and_then(|certificate| {
            check(
                bytes(n, n_size)?,
                &mut |update| update(certificate),
                workspace,
            )
        })
    })
}

/// As `certiprime_verify`, for a certificate that comes from `read` and need not fit in memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn certiprime_verify_stream(
    n: *const u8,
    n_size: usize,
    read: Read,
    read_context: *mut c_void,
    workspace: Option<&Workspace>,
) -> Status {
    let mut feed = |update: Update<'_>| {
        let (read, mut packet) = (read.ok_or(MISUSE)?, [0; 64]);
        loop {
            // SAFETY: the caller vouches for the function and its context.
            match unsafe { read(read_context, packet.as_mut_ptr(), packet.len()) } {
                0 => return Ok(()),
                size => update(packet.get(..size).ok_or(MISUSE)?)?,
            }
        }
    };
    // SAFETY: the caller vouches for the number and the workspace.
    status(unsafe { bytes(n, n_size).and_then(|n| check(n, &mut feed, workspace)) })
}

/// Takes the next bytes of a certificate.
type Update<'a> = &'a mut dyn FnMut(&[u8]) -> Result<(), Error>;

/// Passes a whole certificate to an [`Update`].
type Feed<'a> = &'a mut dyn FnMut(Update<'_>) -> Result<(), Error>;

/// Verifies `n` in `workspace`, whose memory and hook are valid.
unsafe fn check(n: &[u8], feed: Feed<'_>, workspace: Option<&Workspace>) -> Result<(), Error> {
    let n = &n[n.iter().take_while(|&&byte| byte == 0).count()..];
    let bits = n.len().saturating_mul(8);
    // SAFETY: the caller vouches for the workspace.
    unsafe {
        run(workspace, |workspace| {
            at_width!(bits, 16384, verify(n, feed, workspace))
        })
    }
}

#[inline(never)]
fn verify<const LIMBS: usize>(
    n: &[u8],
    feed: Feed<'_>,
    workspace: &mut library::Workspace<'_>,
) -> Result<(), Error> {
    let (mut expected, limit) = (Uint::<LIMBS>::ZERO, Uint::<LIMBS>::BITS);
    for (i, digits) in n.rchunks(size_of::<Word>()).enumerate() {
        let limb = expected
            .as_mut_words()
            .get_mut(i)
            .ok_or(Error::TooLarge { limit })?;
        *limb = digits
            .iter()
            .fold(0, |sum, &digit| sum << 8 | Word::from(digit));
    }
    let flatten = |error: VerifyError| match error {
        VerifyError::Stopped(error) => error,
        _ => Error::BadCertificate,
    };
    let mut verifier = Verifier::new(&expected, workspace);
    feed(&mut |bytes| verifier.update(bytes).map_err(flatten))?;
    verifier.finish().map(drop).map_err(flatten)
}

/// No input leads here. A fault is for the firmware's own handler to deal with.
#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        #[cfg(target_arch = "arm")]
        // SAFETY: the instruction raises a fault, and does nothing else.
        unsafe {
            core::arch::asm!("udf #0");
        }
    }
}
