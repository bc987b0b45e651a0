//! Which discriminants are worth trying at a given cost of an order, and which square roots.

use super::cm::{Size, class_number};
use super::cost::{Costs, KNOWN_TWIST_BONUS, Reach, SQUARE_ROOT};
use super::discriminant::{Product, Products};
use super::tables::Tables;
use crate::Error;
use crate::arith::{Nat, Scratch};

/// The discriminants for one number, as the cost model sees them.
pub struct Supply<'a> {
    pub costs: Costs,
    tables: &'a Tables<'a>,
    bits: usize,
}

impl<'a> Supply<'a> {
    /// The supply for `n`.
    pub fn new(n: Nat<'_>, tables: &'a Tables<'a>) -> Self {
        Self {
            costs: Costs::new(n, tables.smoothness(n.bits())),
            tables,
            bits: n.bits(),
        }
    }

    /// How many of `primes` it pays to have roots for within `reach`, which has the first already.
    /// Each discriminant counts for its largest prime, with what its orders are below the price.
    pub fn primes_that_pay(
        &self,
        primes: &[i32],
        reach: Reach,
        cx: &mut Scratch<'_>,
    ) -> Result<usize, Error> {
        let mut cx = cx.scope();
        let worths: &mut [u32] = cx.take_as(primes.len() - reach.primes)?;
        for product in Products::new(primes, reach.magnitude) {
            if let Some(place) = product.largest().checked_sub(reach.primes)
                && let Some((grade, degree)) = self.grade(&product, reach.grade)
            {
                let worth = Costs::worth(reach.grade, grade, degree);
                worths[place] = worths[place].saturating_add(worth);
            }
            cx.spend(64)?;
        }
        let (mut balance, mut best, group) = (0, (0, 0), cx.batch_size(self.bits));
        for (count, &worth) in (1..).zip(worths.iter()) {
            balance += i64::from(worth) - SQUARE_ROOT;
            if count % group == 0 || count == worths.len() {
                best = best.max((balance, count));
            }
        }
        Ok(reach.primes + best.1)
    }

    /// Whether `product` is within `reach` and was not `covered` before.
    pub fn is_new(&self, product: &Product, reach: Reach, covered: Reach) -> bool {
        self.grade(product, reach.grade).is_some_and(|(grade, _)| {
            product.largest() >= covered.primes
                || product.magnitude > covered.magnitude
                || grade > covered.grade
        })
    }

    /// The grade of `product` and its classes in a genus, unless that grade is above `limit`.
    fn grade(&self, product: &Product, limit: i32) -> Option<(i32, u32)> {
        // Beyond the table, a class number is only counted once its discriminant has given orders.
        let guess = || (product.magnitude.isqrt() / 8).next_power_of_two();
        let classes = self
            .tables
            .class_number(product.magnitude)
            .unwrap_or_else(guess);
        let degree = product.degree(classes);
        let grade = Some(self.costs.grade(degree)).filter(|&grade| grade <= limit)?;
        let grade = grade + self.costs.surcharge(self.penalty(product, degree)?);
        (grade <= limit).then_some((grade, degree))
    }

    /// What the curve of `product` costs, unless it is beyond the workspace.
    pub fn exact_penalty(&self, product: &Product, cx: &Scratch<'_>) -> Result<Option<i32>, Error> {
        let d = product.magnitude;
        let classes = self
            .tables
            .class_number(d)
            .map_or_else(|| class_number(d, cx), Ok)?;
        Ok(self.penalty(product, product.degree(classes)))
    }

    fn penalty(&self, product: &Product, degree: u32) -> Option<i32> {
        if product.magnitude <= 4 {
            return Some(-KNOWN_TWIST_BONUS);
        }
        let size = Size::of(product.magnitude, product.indices().len(), degree);
        let fits = size.bytes(self.bits) <= self.tables.invariant_bytes;
        fits.then(|| self.costs.penalty(degree, &size))
    }
}
