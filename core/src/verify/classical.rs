//! Steps on the factors of `n - 1` and `n + 1`.
//!
//! Write `n - 1 = F1 R1` and `n + 1 = F2 R2`, where each `F` is even and made of the primes listed
//! for its side. `witness` shows that every prime factor `p` of `n` has `p = 1 (mod F1)` and
//! `p = (D/p) (mod F2)`. If a side has a factoring bound `B`, its modulus grows by some factor of
//! its `R`, which is at least `B`. `bounds` shows that a product of such primes cannot be `n`.

use super::bounds::{self, Split};
use super::needs_step;
use super::witness::Group;
use crate::arith::{Nat, Ring, Scratch, Word, limbs};
use crate::certificate::{ClassicalStep, Flaw, Numbers, Refusal, Side, remove_factor, require};

/// The largest factoring bound. It limits the work that a few bytes can ask for.
pub const MAX_BOUND: u32 = 1 << 24;

/// The largest number of trial divisors, for the same reason.
pub const MAX_TRIALS: u32 = 1 << 20;

pub(super) fn check<'s>(
    n: Nat<'_>,
    step: &ClassicalStep<'_>,
    cx: &mut Scratch<'s>,
) -> Result<Numbers<'s>, Refusal> {
    let list = cx.take_dirty(Numbers::words_for_factors(n.bits() + 1))?;
    let mut cx = cx.scope();
    let (below, above) = (cx.abs_diff(n, Nat::ONE)?, cx.add(n, Nat::ONE)?);
    let minus = split(below, step.minus, &mut cx)?;
    let plus = split(above, step.plus, &mut cx)?;
    let sides = [(below, step.minus), (above, step.plus)];
    let used = list_large_primes(list, sides, &mut cx.scope())?;

    require(step.trials <= MAX_TRIALS, Flaw::BoundOutOfRange)?;
    let lucas = !step.plus.is_empty();
    if !(lucas && bounds::both_sides_suffice(n, &minus, &plus, step.trials, &mut cx.scope())?) {
        bounds::require_cube_root(n, &minus, &mut cx.scope())?;
    }

    let ring = Ring::new(n, &mut cx)?;
    Group::units(&ring, below).check(step.minus, minus.rest, &mut cx)?;
    if lucas {
        // This makes `D` a unit, and a non-residue modulo an odd number of the prime factors.
        let symbol = cx.jacobi(step.discriminant, n)?;
        require(symbol == -1, Flaw::DiscriminantIsResidue)?;
        Group::norm_one(&ring, above, step.discriminant).check(step.plus, plus.rest, &mut cx)?;
    }
    Ok(Numbers::new(&list[..used]))
}

/// Splits `whole`, which is `n - 1` or `n + 1`, into what `side` has factored and the rest.
fn split<'s>(whole: Nat<'_>, side: Side<'_>, cx: &mut Scratch<'s>) -> Result<Split<'s>, Refusal> {
    let rest = cx.copy(whole.words())?;
    for factor in side.factors {
        let mut cx = cx.scope();
        let prime = factor.prime.value(whole, &mut cx)?;
        let prime = prime.ok_or(Flaw::FactorDoesNotDivide)?;
        require(prime >= Nat::TWO, Flaw::FactorBelowTwo)?;
        // A witness vouches for the full power, so a repeated prime finds nothing left.
        let divides = remove_factor(rest, prime, &mut cx)?;
        require(divides, Flaw::FactorDoesNotDivide)?;
    }
    // Every prime factor of `n` is odd, so one factor 2 needs no witness.
    if !Nat::new(rest).is_odd() {
        limbs::shr_assign(rest, 1);
    }
    let rest = Nat::new(rest);
    let bound = side.rest.map(|rest| rest.bound);
    if let Some(bound) = bound {
        require_no_factor_below(bound, rest, cx)?;
    }
    let (factored, _) = cx.div_rem(whole, rest)?;
    Ok(Split {
        factored,
        rest,
        bound: cx.nat(bound.map_or(1, u64::from))?,
    })
}

/// The witness for the rest vouches for one of its prime factors, and does not say which.
fn require_no_factor_below(bound: u32, rest: Nat<'_>, cx: &Scratch<'_>) -> Result<(), Refusal> {
    require((2..=MAX_BOUND).contains(&bound), Flaw::BoundOutOfRange)?;
    for divisor in (2..bound).filter(|d| *d < 4 || matches!(d % 6, 1 | 5)) {
        require(rest.rem_u32(divisor) != 0, Flaw::FactorBelowBound)?;
        cx.spend(4 * rest.length())?;
    }
    Ok(())
}

/// Settles the small primes of both sides, packs the others into `list`, and returns its length.
fn list_large_primes(
    list: &mut [Word],
    sides: [(Nat<'_>, Side<'_>); 2],
    cx: &mut Scratch<'_>,
) -> Result<usize, Refusal> {
    // What the product may still grow by. The limit bounds the stack of claims, and costs no
    // proof anything, because primes whose product is the square root of `n` are enough.
    let allowance = cx.copy(sides[1].0.words())?;
    let mut used = 0;
    for (whole, side) in sides {
        for factor in side.factors {
            let mut cx = cx.scope();
            let prime = factor.prime.value(whole, &mut cx)?.unwrap_or_default();
            if needs_step(prime)? {
                let (left, _) = cx.div_rem(Nat::new(allowance), prime)?;
                require(!left.is_zero(), Flaw::FactorsTooLarge)?;
                limbs::assign(allowance, left.words());
                used += Numbers::pack(&mut list[used..], prime)?;
            }
        }
    }
    Ok(used)
}
