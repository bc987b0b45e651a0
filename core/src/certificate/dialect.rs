//! Which steps a proof may use.

/// The text format that a certificate must be convertible to. The certificate itself is always
/// in the native format: a dialect only restricts its steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Dialect {
    /// Any step.
    #[default]
    Native,
    /// Primo format 4: curve steps, and n±1 steps on one prime above the square root.
    Primo,
    /// PARI/GP: curve steps alone, or n-1 steps alone.
    Pari,
    /// Math::Prime::Util: curve steps, n-1 steps, and n+1 steps on one prime.
    Mpu,
}
