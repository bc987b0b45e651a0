//! Why a call ended without a verdict.

use core::fmt;

/// Why a call ended without a verdict. No error says anything about primality.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The progress hook asked to stop.
    Cancelled,
    /// The job needs a larger [`Workspace`](crate::Workspace).
    WorkspaceTooSmall,
    /// The [`Sink`](crate::Sink) has no room for the certificate.
    SinkFull,
    /// The number or the requested size is above a limit.
    TooLarge {
        /// The largest size allowed, in bits.
        limit: u32,
    },
    /// The request cannot be met, for the reason given.
    InvalidRequest(&'static str),
    /// The chosen method cannot decide this number, for the reason given.
    NotApplicable(&'static str),
    /// The random number generator reported a failure.
    RngFailed,
    /// The random number generator's output repeats, or never leads to a prime.
    RngStuck,
    /// The checkpoint is damaged, or belongs to another proof.
    BadCheckpoint,
    /// The stored certificate is damaged, or was not written by the generator.
    BadCertificate,
    /// A result failed its own check: a hardware fault, or a bug in this library.
    SelfCheckFailed,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Cancelled => "cancelled",
            Self::WorkspaceTooSmall => "the workspace is too small",
            Self::SinkFull => "the certificate does not fit its buffer",
            Self::TooLarge { limit } => return write!(f, "above the limit of {limit} bits"),
            Self::InvalidRequest(reason) | Self::NotApplicable(reason) => reason,
            Self::RngFailed => "the random number generator failed",
            Self::RngStuck => "the random number generator is stuck",
            Self::BadCheckpoint => "the checkpoint is damaged or belongs to another proof",
            Self::BadCertificate => {
                "the certificate is damaged or was not written by the generator"
            }
            Self::SelfCheckFailed => "a result failed its own check",
        })
    }
}

impl core::error::Error for Error {}
