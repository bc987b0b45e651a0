//! Turns C's pointers and callbacks into the library's types, and its errors into codes.

use core::ffi::c_void;
use core::ops::ControlFlow;

use library::crypto_bigint::zeroize::Zeroize;
use library::rand_core::{TryCryptoRng, TryRng, utils};
use library::{Error, Progress, ProvenPrime, Sink};

use crate::types::*;

/// The error for an argument that the caller should not have passed.
pub const MISUSE: Error = Error::InvalidRequest("");

pub fn status(result: Result<(), Error>) -> Status {
    match result {
        Ok(()) => CERTIPRIME_OK,
        Err(Error::BadCertificate) => CERTIPRIME_INVALID_CERTIFICATE,
        Err(Error::Cancelled) => CERTIPRIME_CANCELLED,
        Err(Error::WorkspaceTooSmall) => CERTIPRIME_WORKSPACE_TOO_SMALL,
        Err(Error::SinkFull) => CERTIPRIME_BUFFER_TOO_SMALL,
        Err(Error::TooLarge { .. }) => CERTIPRIME_TOO_LARGE,
        Err(Error::InvalidRequest(_)) => CERTIPRIME_INVALID_REQUEST,
        Err(Error::RngFailed) => CERTIPRIME_RNG_FAILED,
        Err(Error::RngStuck) => CERTIPRIME_RNG_STUCK,
        Err(_) => CERTIPRIME_SELF_CHECK_FAILED,
    }
}

/// The `size` bytes at `start`, which is null or valid for reading them.
pub unsafe fn bytes<'a>(start: *const u8, size: usize) -> Result<&'a [u8], Error> {
    match (start.is_null(), size) {
        (_, 0) => Ok(&[]),
        (true, _) => Err(MISUSE),
        // SAFETY: the caller vouches for the bytes.
        (false, _) => Ok(unsafe { core::slice::from_raw_parts(start, size) }),
    }
}

/// The `size` bytes at `start`, which is null or valid for writing them. C may have left them
/// uninitialised, so they are zeroed.
unsafe fn zeroed<'a>(start: *mut u8, size: usize) -> Result<&'a mut [u8], Error> {
    match (start.is_null(), size) {
        (_, 0) => Ok(&mut []),
        (true, _) => Err(MISUSE),
        // SAFETY: the caller vouches for the bytes, and lends them for the length of the call.
        (false, _) => unsafe {
            start.write_bytes(0, size);
            Ok(core::slice::from_raw_parts_mut(start, size))
        },
    }
}

/// Runs `job` in `workspace`, whose memory and hook are valid.
pub unsafe fn run(
    workspace: Option<&Workspace>,
    job: impl FnOnce(&mut library::Workspace<'_>) -> Result<(), Error>,
) -> Result<(), Error> {
    let workspace = workspace.ok_or(MISUSE)?;
    let mut hook = |Progress { done, total, .. }| match workspace.hook {
        // SAFETY: the caller vouches for the hook and its context.
        Some(hook) if !unsafe { hook(workspace.context, done, total) } => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    // SAFETY: the caller vouches for the memory.
    let memory = unsafe { zeroed(workspace.memory, workspace.size) }?;
    job(&mut library::Workspace::new(memory).with_hook(&mut hook))
}

/// A [`Buffer`] that is being written. What it holds is wiped, unless it is [kept](Self::keep).
pub struct Output<'a> {
    bytes: &'a mut [u8],
    written: usize,
    length: &'a mut usize,
}

impl<'a> Output<'a> {
    /// The bytes of `buffer` are valid.
    pub unsafe fn new(buffer: &'a mut Buffer) -> Result<Self, Error> {
        buffer.length = 0;
        Ok(Self {
            // SAFETY: the caller vouches for the bytes.
            bytes: unsafe { zeroed(buffer.bytes, buffer.capacity) }?,
            written: 0,
            length: &mut buffer.length,
        })
    }

    pub fn capacity(&self) -> usize {
        self.bytes.len()
    }

    /// Writes `prime` without leading zeros. Timing depends on its size alone.
    pub fn write_prime<const LIMBS: usize>(
        &mut self,
        prime: &ProvenPrime<LIMBS>,
    ) -> Result<(), Error> {
        let (limbs, length) = (
            prime.as_uint().as_words(),
            prime.as_uint().bit_width().div_ceil(8),
        );
        let room = self
            .bytes
            .get_mut(..length as usize)
            .ok_or(Error::SinkFull)?;
        let bytes = limbs.iter().flat_map(|limb| limb.to_le_bytes());
        room.iter_mut()
            .rev()
            .zip(bytes)
            .for_each(|(place, byte)| *place = byte);
        self.written = room.len();
        Ok(())
    }

    pub fn keep(mut self) {
        *self.length = core::mem::take(&mut self.written);
    }
}

impl Sink for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let room = self.bytes[self.written..].get_mut(..bytes.len());
        room.ok_or(Error::SinkFull)?.copy_from_slice(bytes);
        self.written += bytes.len();
        Ok(())
    }
}

impl Drop for Output<'_> {
    fn drop(&mut self) {
        self.bytes[..self.written].zeroize();
    }
}

/// C's generator.
pub struct Generator {
    fill: unsafe extern "C" fn(*mut c_void, *mut u8, usize) -> bool,
    context: *mut c_void,
}

impl Generator {
    /// `random` may be called with `context`.
    pub unsafe fn new(random: Random, context: *mut c_void) -> Result<Self, Error> {
        let fill = random.ok_or(MISUSE)?;
        Ok(Self { fill, context })
    }
}

impl TryRng for Generator {
    type Error = Error;

    fn try_next_u32(&mut self) -> Result<u32, Error> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Error> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Error> {
        // SAFETY: the caller of `new` vouched for the function and its context.
        let filled = unsafe { (self.fill)(self.context, bytes.as_mut_ptr(), bytes.len()) };
        filled.then_some(()).ok_or(Error::RngFailed)
    }
}

impl TryCryptoRng for Generator {}
