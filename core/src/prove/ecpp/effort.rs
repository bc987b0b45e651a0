//! How hard a chain is searched for, and the tables, time and memory that follow from that.

use super::cost::log;
use super::discriminant::MAX_MAGNITUDE;
use crate::factor::smooth::LEAST_LOG;
use crate::limits::COMPACT_LEVELS;

/// For each compact level, the logarithm of what a bit is worth beside its worth to a quick proof.
const DOUBLINGS: [u32; COMPACT_LEVELS as usize + 1] = [0, 4, 7, 9];

/// The products of the primes below 2 to this power take 400 MB, and as much again to build.
const LARGEST_SMOOTHNESS: u32 = 30;

/// The effort that is spent on one number of a chain.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The size of the number.
    pub bits: usize,
    /// The logarithm of the factor by which a gain is worth more than the time that it saves.
    pub doublings: u32,
}

impl Effort {
    /// For a number of `bits` bits in a chain from `top` bits, at a compact `level` or at 0.
    ///
    /// A step costs its verifier a fixed number of powers, so a bit is worth a fixed number of them
    /// too, which puts most of the time at the top. But the bytes of a step fall off far more slowly
    /// than its time, so short numbers get up to eight times as many.
    pub const fn new(level: u8, top: usize, bits: usize) -> Self {
        let halvings = (((top | 1) / (bits | 1)) | 1).ilog2();
        let doublings = match level {
            1..=COMPACT_LEVELS => DOUBLINGS[level as usize] + least(halvings, 3),
            _ => 0,
        };
        Self { bits, doublings }
    }

    /// The logarithm of the bound on the primes that are stripped from orders.
    ///
    /// Doubling the bound doubles the time that stripping takes, and saves two parts in this
    /// logarithm of all else. They balance where stripping is a tenth of a quick proof.
    pub const fn smoothness(self) -> u32 {
        let size = log(self.bits as u64 | 1) as u32;
        let (short, long) = (
            (size * 3 / 20).saturating_sub(4),
            (size * 3 / 16).saturating_sub(11),
        );
        let log = if short > long { short } else { long } + self.doublings * 3 / 4;
        LEAST_LOG + least(log, LARGEST_SMOOTHNESS).saturating_sub(LEAST_LOG)
    }

    /// The largest discriminant whose class number is worth tabulating.
    pub const fn table_limit(self) -> usize {
        let limit = (self.bits as u64).pow(3) >> 13 << self.doublings.saturating_sub(2);
        match limit {
            ..1024 => 1024,
            _ if limit > MAX_MAGNITUDE as u64 => MAX_MAGNITUDE as usize,
            _ => limit as usize,
        }
    }

    /// Bytes beyond the least workspace in which a chain from this number has its full tables. The
    /// products of primes take `3/8` of a byte for each number below the bound, and get a third.
    pub const fn table_bytes(self) -> usize {
        (5 << (self.smoothness() - 2)) + 4 * self.table_limit()
    }

    /// Roughly how many seconds a chain from this number takes on one core of an AMD Zen 3.
    ///
    /// It is fitted to quick proofs of 2048 to 10,601 bits. A compact one spends a fixed multiple of
    /// what a bit is worth on each step, and takes fewer steps.
    pub const fn seconds(self) -> u64 {
        let size = self.bits as u64 / 64;
        (size.pow(4) * (size + 1024)) >> (29 - self.doublings * 2 / 3)
    }
}

const fn least(a: u32, b: u32) -> u32 {
    if a < b { a } else { b }
}
