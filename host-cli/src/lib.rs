//! Reads, checks and writes primality certificates: those of Primo, PARI/GP and
//! Math::Prime::Util, and the native ones that [`certiprime`] makes and checks without a heap.
//!
//! ```
//! use certiprime_cli::{BigUint, Certificate, Format};
//!
//! let file = b"[221360928884514619393, [2, 3]]";
//! let certificate = Certificate::read(&file[..])?;
//! certificate.verify(&BigUint::from((3u128 << 66) + 1))?;
//! let for_a_device: Vec<u8> = certificate.encode(Format::Native)?;
//! # Ok::<(), certiprime_cli::Error>(())
//! ```

mod certificate;
#[doc(hidden)]
pub mod text;

#[doc(hidden)]
pub use certificate::big;
pub use certificate::{Certificate, Error, ErrorKind, Format, Step};
pub use num_bigint::BigUint;
