//! The class group, listed so that each subgroup of a chain, and each genus, is one run of forms.

use heapless::Vec;

use super::form::{Form, class_number};
use super::weber::Weber;
use crate::Error;
use crate::arith::{Nat, Scratch, Word, jacobi_i64};
use crate::factor::small::{prime_powers, wheel};
use crate::probable::is_prime_u64;
use crate::prove::ecpp::discriminant::{Discriminant, MAX_PRIMES};

/// One field of the tower over the next: `blocks` cosets in a genus, each made of `degree` cosets
/// of the level below, which have `span` forms each.
#[derive(Clone, Copy)]
pub struct Level {
    pub degree: usize,
    pub blocks: usize,
    pub span: usize,
}

/// The classes of the order that a [`Weber`] function belongs to.
pub struct Group<'a> {
    /// The first `listed` are a subgroup.
    forms: &'a mut [Form],
    listed: usize,
    /// The indices of the chain of subgroups of the principal genus, from the bottom.
    degrees: Vec<u16, 16>,
    per_genus: usize,
    /// Each signed prime, and the bits of a genus's index at which its character changes sign.
    characters: Vec<(i32, usize), MAX_PRIMES>,
}

impl<'a> Group<'a> {
    /// The group of `weber`, which belongs to `discriminant`.
    pub fn new(
        discriminant: &Discriminant,
        weber: &Weber,
        cx: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let cover = if weber.is_cubic() { 3 } else { 1 };
        let order = cover * class_number(discriminant.magnitude(), cx)? as usize;
        let (m, primes) = (weber.radicand(), discriminant.primes());
        let mut group = Self {
            forms: cx.take_as(order)?,
            listed: 1,
            degrees: Vec::new(),
            per_genus: order >> (primes.len() - 1),
            characters: primes.iter().map(|&prime| (prime, 0)).collect(),
        };
        let d = 4 * i64::from(m);
        group.forms[0] = Form::new(1, 0, d);
        if weber.is_cubic() {
            group.adjoin(Form::new(4, 2, d), 3)?;
        }
        // The principal genus is the group of squares.
        let mut generators = prime_forms(m);
        while group.listed < group.per_genus {
            let (_, form) = generators.next().ok_or(Error::SelfCheckFailed)?;
            group.adjoin_powers(form.compose(form), cx)?;
        }
        if group.degrees.is_empty() {
            group.adjoin(group.forms[0], 1)?;
        }
        let mut generators = prime_forms(m);
        while group.listed < order {
            let (prime, form) = generators.next().ok_or(Error::SelfCheckFailed)?;
            group.adjoin_genus(prime, form)?;
            cx.spend(4 * order)?;
        }
        Ok(group)
    }

    fn contains(&self, form: Form) -> bool {
        self.forms[..self.listed].contains(&form)
    }

    /// Lists the cosets of the first powers of `generator`.
    fn extend(&mut self, generator: Form, index: usize) -> Result<(), Error> {
        let forms = self.forms.get_mut(..self.listed * index);
        let forms = forms.ok_or(Error::SelfCheckFailed)?;
        for i in self.listed..forms.len() {
            forms[i] = forms[i - self.listed].compose(generator);
        }
        self.listed *= index;
        Ok(())
    }

    /// Adds a level of this `degree`, which is the order of `generator` over the listed forms.
    fn adjoin(&mut self, generator: Form, degree: u32) -> Result<(), Error> {
        let pushed = self.degrees.push(degree as u16);
        pushed.map_err(|_| Error::SelfCheckFailed)?;
        self.extend(generator, degree as usize)
    }

    /// Adds the powers of `generator`, one level for each prime in its order over the listed forms.
    fn adjoin_powers(&mut self, generator: Form, cx: &Scratch<'_>) -> Result<(), Error> {
        let powers = || core::iter::successors(Some(generator), |x| Some(x.compose(generator)));
        let inside = powers().take(self.per_genus).position(|x| self.contains(x));
        let mut order = inside.ok_or(Error::SelfCheckFailed)? as u32 + 1;
        for (prime, exponent) in prime_powers(order) {
            for _ in 0..exponent {
                order /= prime;
                cx.spend(256 * self.per_genus)?;
                self.adjoin(powers().nth(order as usize - 1).unwrap_or(generator), prime)?;
            }
        }
        Ok(())
    }

    /// Doubles the genera listed by that of `form`, which represents `prime`, if it is new.
    fn adjoin_genus(&mut self, prime: u32, form: Form) -> Result<(), Error> {
        if self.contains(form) {
            return Ok(());
        }
        for (signed, bits) in &mut self.characters {
            if jacobi_i64((*signed).into(), Nat::new(&[Word::from(prime)])) == -1 {
                *bits |= self.listed / self.per_genus;
            }
        }
        self.extend(form, 2)
    }

    /// The forms of each genus. A genus holds the inverse of each of its forms.
    pub fn genera(&self) -> impl ExactSizeIterator<Item = &[Form]> {
        self.forms.chunks(self.per_genus)
    }

    /// The levels from the bottom. There is at least one, and the last has one block.
    pub fn levels(&self) -> impl DoubleEndedIterator<Item = Level> + ExactSizeIterator {
        (0..self.degrees.len()).map(|depth| {
            let span: usize = self.degrees[..depth]
                .iter()
                .map(|&d| usize::from(d))
                .product();
            let degree = usize::from(self.degrees[depth]);
            let blocks = self.per_genus / (span * degree);
            Level {
                degree,
                blocks,
                span,
            }
        })
    }

    /// Each signed prime, and the bits of a genus's index at which its character changes sign.
    pub fn characters(&self) -> &[(i32, usize)] {
        &self.characters
    }
}

/// The small odd primes that split, each with a form of discriminant `-4m` that represents it.
fn prime_forms(m: u32) -> impl Iterator<Item = (u32, Form)> {
    let odd = wheel().skip(1).take_while(|&p| p < 1 << 15);
    odd.filter(|&p| is_prime_u64(p.into()))
        .filter_map(move |p| {
            let b = (1..=p / 2).find(|b| (b * b + m).is_multiple_of(p) && !m.is_multiple_of(p))?;
            Some((p, Form::new(p.into(), 2 * i64::from(b), 4 * i64::from(m))))
        })
}
