//! Where certificates are written.

use crate::Error;

/// Takes a certificate piece by piece, in order, so that it need not fit in RAM.
///
/// A `heapless::Vec<u8, N>` is a sink, and so is a closure. What a sink received from a call that
/// did not end in a proof is not a certificate.
///
/// ```
/// use certiprime::{Error, Sink};
///
/// let mut length = 0;
/// let mut counter = |bytes: &[u8]| -> Result<(), Error> {
///     length += bytes.len();
///     Ok(())
/// };
/// counter.write(b"abc")?;
/// assert_eq!(length, 3);
/// # Ok::<(), Error>(())
/// ```
pub trait Sink {
    /// Appends `bytes`. An error, usually [`Error::SinkFull`], ends the call that is writing.
    fn write(&mut self, bytes: &[u8]) -> Result<(), Error>;
}

impl<F: FnMut(&[u8]) -> Result<(), Error>> Sink for F {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self(bytes)
    }
}

impl<const N: usize> Sink for heapless::Vec<u8, N> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.extend_from_slice(bytes).map_err(|_| Error::SinkFull)
    }
}

/// A sink for callers who want the verdict and not the certificate.
#[derive(Clone, Copy, Debug, Default)]
pub struct Discard;

impl Sink for Discard {
    fn write(&mut self, _bytes: &[u8]) -> Result<(), Error> {
        Ok(())
    }
}
