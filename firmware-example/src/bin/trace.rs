//! Takes different primes through the same code, between marks, for the emulator to compare.
//!
//! A search may exit early for the candidates that it rejects. So each prime is first generated
//! while the accepted draws are noted, and then again, under trace, from those draws alone. The
//! trace goes on through `reprove` and, for RSA primes, the derivation of a key.
#![no_std]
#![no_main]

use core::cell::{Cell, RefCell};
use core::hint::black_box;
use core::ops::ControlFlow;

use certiprime::crypto_bigint::nlimbs;
use certiprime::heapless::Vec;
use certiprime::rand_core::{TryCryptoRng, TryRng, utils};
use certiprime::{Discard, Error, Progress, ProvenPrime, RsaKey, Workspace};
use certiprime_firmware::job::{Job, LEAKS};
use certiprime_firmware::{Host, board, finish, lend_workspace, prime_spec};

const MAX_BITS: u32 = 2048;
const LIMBS: usize = nlimbs(MAX_BITS);

type Prime = ProvenPrime<LIMBS>;
type Draws = Vec<u8, { MAX_BITS as usize / 4 }>;

/// A generator that is a closure.
struct Source<F>(F);

impl<F: FnMut(&mut [u8]) -> Result<(), Error>> TryRng for Source<F> {
    type Error = Error;

    fn try_next_u32(&mut self) -> Result<u32, Error> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Error> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Error> {
        (self.0)(bytes)
    }
}

impl<F: FnMut(&mut [u8]) -> Result<(), Error>> TryCryptoRng for Source<F> {}

/// Opens or closes a trace.
#[unsafe(no_mangle)]
#[inline(never)]
extern "C" fn trace_mark() {
    cortex_m::asm::nop();
}

/// Generates a prime, and returns it with the draws that were accepted.
///
/// A candidate is one draw, and progress rises when a candidate is accepted.
#[inline(never)]
fn rehearse(job: &Job, rng: &mut impl TryRng, memory: &mut [u8]) -> Result<(Prime, Draws), Error> {
    let (draws, accepted, mut done) = (RefCell::new(Draws::new()), Cell::new(0), 0);
    let mut source = Source(|bytes: &mut [u8]| {
        rng.try_fill_bytes(bytes).map_err(|_| Error::RngFailed)?;
        let mut draws = draws.borrow_mut();
        draws.truncate(accepted.get());
        draws.extend_from_slice(bytes).map_err(|_| Error::SinkFull)
    });
    let mut hook = |progress: Progress| {
        if core::mem::replace(&mut done, progress.done) < progress.done {
            accepted.set(draws.borrow().len());
        }
        ControlFlow::Continue(())
    };
    let mut workspace = Workspace::new(memory).with_hook(&mut hook);
    let prime = certiprime::generate(prime_spec(job), &mut source, &mut Discard, &mut workspace)?;
    Ok((prime, draws.into_inner()))
}

/// Lets `prime` show in a branch or an address, if the job asks for that.
fn leak(job: &Job, prime: &Prime) {
    static TABLE: [u8; 256] = [0; 256];
    let byte = (prime.as_uint().as_words()[0] >> 1) as u8;
    match LEAKS[usize::from(job.leak)] {
        "branch" => (0..byte).for_each(|_| cortex_m::asm::nop()),
        "address" => _ = black_box(black_box(&TABLE)[usize::from(byte)]),
        _ => (),
    }
}

#[inline(never)]
fn derive_key(p: &Prime, q: &Prime, job: &Job, workspace: &mut Workspace<'_>) -> Result<(), Error> {
    let key = RsaKey::<LIMBS, { 2 * LIMBS }>::from_primes(p, q, job.exponent, workspace);
    black_box(&key).as_ref().map(drop).map_err(|error| *error)
}

/// What is traced. `other` is the second prime of an RSA key.
#[inline(never)]
fn replay(job: &Job, mut draws: &[u8], other: &Prime, memory: &mut [u8]) -> Result<Prime, Error> {
    let mut source = Source(|bytes: &mut [u8]| {
        bytes.copy_from_slice(draws.split_off(..bytes.len()).ok_or(Error::RngFailed)?);
        Ok(())
    });
    let workspace = &mut Workspace::new(memory);
    let mut stored = Vec::<u8, { MAX_BITS as usize / 2 + 48 }>::new();
    certiprime::generate::<LIMBS, _>(prime_spec(job), &mut source, &mut stored, workspace)?;
    let prime = certiprime::reprove(&stored, workspace)?;
    if job.exponent > 0 && job.bits >= 512 {
        derive_key(&prime, other, job, workspace)?;
    }
    leak(job, &prime);
    Ok(prime)
}

fn trace_all(host: &mut Host, job: &Job, memory: &mut [u8]) -> Result<(), Error> {
    let mut rng = board::insecure_demonstration_rng(job.seed);
    let (mut other, _) = rehearse(job, &mut rng, memory)?;
    for _ in 0..job.count {
        let (rehearsed, draws) = rehearse(job, &mut rng, memory)?;
        let replayed = between_marks(&mut || replay(job, &draws, &other, memory))?;
        if replayed.as_uint() != rehearsed.as_uint() {
            return Err(Error::SelfCheckFailed);
        }
        host.send_number(replayed.as_uint().as_words());
        defmt::println!("end");
        other = replayed;
    }
    Ok(())
}

#[inline(never)]
fn between_marks(traced: &mut dyn FnMut() -> Result<Prime, Error>) -> Result<Prime, Error> {
    trace_mark();
    let result = black_box(traced)();
    trace_mark();
    result
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (mut host, job) = Host::connect();
    let bytes = job.workspace_or(Workspace::bytes_to_generate_rsa(2 * job.bits));
    if let Err(error) = lend_workspace(bytes, |memory| trace_all(&mut host, &job, memory)) {
        host.send_error(error);
        defmt::println!("end");
    }
    finish()
}
