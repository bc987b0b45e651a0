//! The cost model, which says how far to look for orders and which of them to test.
//!
//! Costs are in 65536ths of one modular power of the number at hand, and gains in 16ths of a bit.
//! A grade is 16 times the logarithm of what one order costs. The constants steer the search, and no
//! result rests on them.
//!
//! The table sets some beside a measurement: the CPU time of the operation alone, over that of one
//! `Ring::pow` modulo the same prime. They are means over 24, 12 and 6 random primes of 256, 512 and
//! 1024 bits, on an AMD Zen 3 with AVX2 that had other work, at `opt-level = 2`.
//!
//! | what, in powers | where | the model | measured |
//! |---|---|---|---|
//! | one power, in microseconds | `nanoseconds` | 7.2, 43, 299 | 10.7, 51, 374 |
//! | a bit of a whole proof, in powers at that bit's size | `per_gain` | 3 | 4.1, 4.0, 3.3 |
//! | a square root, among 16 | `search_power` | 0.83 | 1.35, 1.02, 0.75 |
//! | Cornacchia's algorithm on one discriminant, without vectors | `euclid` | 0.15, 0.054, 0.018 | 0.082, 0.036, 0.012 |
//! | checking a curve step | `bonuses` | 13, with finding its twist | 12.2, 12.2, 11.5 |
//! | finding and checking an n-1 step | `bonuses` | 2 | 2.1, 1.5, 1.1 |
//! | the same for n+1 | `bonuses` | 3 | 2.9, 2.7, 2.5 |
//! | a root of degree 2 | `solving` | 1.25 | 1.46, 1.37, 1.07 |
//! | of degree 3, by Cardano's formula | `solving` | 2.5 | 3.2, 2.6, 2.1 |
//! | of degree 3 otherwise, for 6, 2 and 2 primes | `solving` | 13 | 18, 27, 14 |
//! | of degree 5 | `solving` | 29 | 38, 37, 30 |
//! | of degree 7 | `solving` | 53 | 62, 61, 62 |
//! | a whole invariant, with up to 4 classes a genus | `penalty` | 23, 5.8, 2.5 | 24, 8.6, 3.1 |
//!
//! With Fourier transforms, `search_power` is 0.83, 0.42 and 0.21 at 2048, 4096 and 8192 bits, and
//! measured 0.9, 0.52 and 0.30 on a busy Zen 1. `stripping`, `cornacchia` in vectors, `horizon` and
//! the size of a round are estimates from counts of operations, with no measurement of their own.

use super::cm::Size;
use super::effort::Effort;
use crate::algebra::poly::roots::has_easy_cubics;
use crate::arith::kernel::vector::NORM_LANES;
use crate::arith::{IS_HOST, Nat};
use crate::factor::small::prime_powers;
use crate::factor::split::{Attempt, LARGEST_BOUND};

/// `16 log2(x)` for a positive `x`, on straight lines between the powers of two.
pub const fn log(x: u64) -> i32 {
    let whole = x.ilog2();
    (16 * whole + (x << (63 - whole) >> 59) as u32 % 16) as i32
}

/// The inverse of [`log`].
fn exp(grade: i32) -> u64 {
    (16 + grade as u64 % 16) << (grade / 16).min(40) >> 4
}

/// One modular power.
const POWER: u64 = 1 << 16;

/// One order, in the unit of a supply.
pub const ORDER: u32 = 1 << 10;

/// By how much each round raises the grade, which is a factor of 1.3.
const ROUND_GRADES: i32 = 6;

/// How far one round of the search looks.
#[derive(Clone, Copy, Default)]
pub struct Reach {
    /// Signed primes with a square root.
    pub primes: usize,
    /// The largest discriminant.
    pub magnitude: u32,
    /// The highest grade.
    pub grade: i32,
}

/// The model for one number.
pub struct Costs {
    pub effort: Effort,
    /// Nanoseconds in one power.
    nanoseconds: u64,
    /// What a Fermat test costs, or the square root of a small number.
    pub search_power: u64,
    /// What Cornacchia's algorithm costs for one discriminant.
    cornacchia: u64,
    /// What one more order adds to the cost of stripping a batch.
    stripping: u64,
    /// What a 16th of a bit is worth.
    per_gain: u64,
    /// What an order would be worth if all its gain counted, and its test were free.
    order_worth: u64,
    first_grade: i32,
    easy_cubics: bool,
    /// The logarithm of the smoothness bound.
    smoothness: i32,
}

impl Costs {
    /// Rounds after which the discriminants outgrow the table, and every order is tested.
    pub const USUAL_ROUNDS: usize = 18;

    /// The model for `n`, whose orders lose their primes below `2^smoothness`.
    pub fn new(n: Nat<'_>, effort: Effort, smoothness: u32) -> Self {
        let (bits, words) = (n.bits() as u64, n.bits().div_ceil(64) as u64);
        let nanoseconds = bits * (words * words + 2 * words + 4);
        let euclid = POWER * (250 * words + 5 * words * words) / nanoseconds;
        let has_vectors = NORM_LANES > 1;
        let search_power = POWER * 1700 / if has_vectors { bits.max(2048) } else { 2048 };
        let stripping = search_power / 32 + 3 * euclid;
        let per_gain = (3 * POWER / 16) << effort.doublings;
        let order_worth = per_gain * 57 * u64::from(smoothness * smoothness) / (2 * bits);
        Self {
            effort,
            nanoseconds,
            search_power,
            cornacchia: if has_vectors { euclid / 4 } else { euclid },
            stripping,
            per_gain,
            order_worth,
            first_grade: log(stripping + order_worth / 2048) + ROUND_GRADES,
            easy_cubics: has_easy_cubics(n),
            smoothness: smoothness as i32,
        }
    }

    /// What an n-1 step, an n+1 step and a curve with the discriminant -3 or -4 save beside another
    /// curve, as gains.
    ///
    /// For a quick proof that is the prover's time: a curve takes 13 powers to check and to tell
    /// from its twist, and the others 2, 3 and 11. For a compact one it is the verifier's. The first
    /// two cost it a seventh and a fifth of a curve, which gains about three times `smoothness`.
    pub fn bonuses(&self) -> [i32; 3] {
        match self.effort.doublings {
            0 => [11, 10, 2].map(|powers| (powers * POWER / self.per_gain) as i32),
            _ => [40 * self.smoothness, 37 * self.smoothness, 0],
        }
    }

    /// How many signed primes are considered when so many are `rooted`.
    pub fn horizon(&self, rooted: usize) -> usize {
        (rooted + rooted / 2 + self.effort.bits / 128 + 6).next_multiple_of(4)
    }

    /// Among how many orders one leaves a prime: `bits / (e^gamma smoothness)`.
    pub fn odds(&self) -> usize {
        self.effort.bits * 9 / 16 / self.smoothness as usize
    }

    /// The highest grade in this `round`.
    pub fn grade_of(&self, round: usize) -> i32 {
        let late = round.saturating_sub(Self::USUAL_ROUNDS) as i32;
        self.first_grade + ROUND_GRADES * round as i32 + 16 * late + 4 * late.pow(3)
    }

    /// The first of the usual rounds that reaches this `grade`.
    pub fn round_of(&self, grade: i32) -> usize {
        ((grade - self.first_grade).max(0) as usize).div_ceil(ROUND_GRADES as usize)
    }

    /// What an order that `first` reaches saves, if orders are worth the price of a later `round`.
    pub fn saving(&self, first: usize, round: usize) -> u64 {
        exp(self.grade_of(round)) - exp(self.grade_of(first) - ROUND_GRADES / 2)
    }

    /// The orders that a discriminant with `degree` classes in a genus can be expected to give, less
    /// what its `surcharge` says of their worth, in 64ths of the unit of a supply.
    pub fn yield_of(degree: u32, surcharge: i32) -> u32 {
        exp((log(128 * u64::from(ORDER)) - surcharge).max(0)) as u32 / degree
    }

    /// `16 u`, where an order's smooth part must be `B^u` to be worth a test while further orders can
    /// be had at `grade`.
    ///
    /// That exponent has Dickman's density. The mean of its excess over `u` is close to
    /// `2^-(1.55 u + 0.36 u^2)`, and a new order is worth its price where that share of its whole
    /// worth equals the price, with its part in the cost of a batch.
    fn exponent(&self, grade: i32) -> i32 {
        let price = exp(grade) + self.search_power / 8;
        let ratio = log(self.order_worth) - log(price);
        (1186 + 44 * ratio).max(0).cast_unsigned().isqrt() as i32 - 34
    }

    /// The least score that is worth a test while further orders can be had at `grade`.
    pub fn threshold(&self, grade: i32) -> i32 {
        // Splitting gives an order a second chance, which is like a gain for each.
        let splitting = if IS_HOST {
            3 * (self.splitting() - 11 * 16)
        } else {
            0
        };
        self.exponent(grade) * self.smoothness + splitting.max(0)
    }

    /// The logarithm of the best bound for Pollard's p-1 method on an order that is worth a test.
    ///
    /// This and [`attempt`](Self::attempt) are fitted to the bound at which the expected gain, by
    /// Dickman's function, most exceeds the cost. That is about half of what a bit of an order's gain
    /// is worth in products, given how rarely the order leaves a prime.
    fn splitting(&self) -> i32 {
        log((self.per_gain * 14 * self.smoothness as u64) / POWER)
    }

    /// How to look for one more factor of an order whose score is this much `short` of the threshold.
    pub fn attempt(&self, short: i32) -> Option<Attempt> {
        let (best, short) = (self.splitting(), short.max(0));
        (short <= 16 * self.smoothness + 3 * (best - 216)).then(|| {
            let less = short.pow(2) / (8 * self.smoothness.pow(2));
            let bound = exp((best - less).max(8 * 16)).min(LARGEST_BOUND.into());
            Attempt::PMinus1 {
                bound: bound as u32,
            }
        })
    }

    /// Whether rounds are made long and few, which costs one thread little and lets many share them.
    pub fn has_long_rounds(&self) -> bool {
        self.effort.bits > 3000 && self.effort.doublings == 0
    }

    /// The supply that is worth a round at `grade`: that which holds 0.6 primes above the threshold,
    /// or up to 1.5 for a long round. About one order in `2^(0.72 u + 0.48 u^2)` is above it.
    pub fn demand(&self, grade: i32) -> u64 {
        let exponent = self.exponent(grade).max(0);
        let rarity = exponent * (72 + 3 * exponent) / 100;
        let tenths = match self.has_long_rounds() {
            true => (self.effort.bits as u64 / 512).min(15),
            false => 6,
        };
        exp(log(u64::from(ORDER) * tenths / 10) + rarity) * self.odds() as u64
    }

    /// The grade of a discriminant's orders before their [`penalty`](Self::penalty), if it has
    /// `degree` classes in a genus. One such discriminant in `degree` yields two orders.
    pub fn grade(&self, degree: u32) -> i32 {
        log(self.stripping + self.cornacchia * u64::from(degree) / 2)
    }

    /// By how much a `penalty` raises the grade, as it makes an order less likely to be tested.
    pub fn surcharge(&self, penalty: i32) -> i32 {
        penalty * (14 + self.effort.doublings.min(4) as i32) / (5 * self.smoothness)
    }

    /// What it costs to find the invariant of a discriminant, as a loss of gain.
    pub fn penalty(&self, degree: u32, size: &Size) -> i32 {
        let solving = |(prime, exponent): (u32, u32)| u64::from(exponent) * self.solving(prime);
        let (forms, words) = (size.forms as u64, size.bits as u64 / 64 + 2);
        let products = size.genera as u64 * forms * (150 + 4 * words + forms);
        let numerics = products * (words * words / 2 + 3 * words + 25) / 16;
        let numerics = numerics.saturating_mul(16 * POWER) / self.nanoseconds;
        let cost = prime_powers(degree).map(solving).sum::<u64>() + numerics;
        (cost / self.per_gain).min(1 << 24) as i32
    }

    /// What a root of a polynomial of this prime `degree` costs.
    fn solving(&self, degree: u32) -> u64 {
        match degree {
            2 => POWER * 5 / 4,
            3 if self.easy_cubics => POWER * 5 / 2,
            _ => POWER * (u64::from(degree).pow(2) + 4),
        }
    }
}
