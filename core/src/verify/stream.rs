//! Follows a certificate from its number down to primes below 2^64.

use super::api::VerifyError;
use super::{check_step, needs_step};
use crate::Error;
use crate::arith::{Nat, Scratch, Word};
use crate::certificate::{Claims, Flaw, Reader, Record, Refusal, require};

/// Says whether a number is the one that the caller expects.
pub(super) type IsExpected<'a> = &'a dyn Fn(Nat<'_>, &mut Scratch<'_>) -> Result<bool, Error>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    /// The number has not been read yet.
    Number,
    /// The expected number is prime if every pending claim is, and there is one.
    Steps,
    /// The expected number is prime.
    Proven,
    /// Nothing more is read.
    Failed(VerifyError),
}

/// The verifier's state. The claims and the record being read lie at the start of the scratch,
/// which must be left alone between calls.
#[derive(Debug)]
pub(super) struct Stream {
    reader: Reader,
    stage: Stage,
    /// The size of the expected number.
    bits: usize,
    /// Records that have passed, which is also the number of the step being read.
    records: u32,
}

impl Stream {
    pub fn new(bits: usize) -> Self {
        Self {
            reader: Reader::default(),
            stage: Stage::Number,
            bits,
            records: 0,
        }
    }

    pub fn update(
        &mut self,
        bytes: &[u8],
        is_expected: IsExpected<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), VerifyError> {
        if let Stage::Failed(error) = self.stage {
            return Err(error);
        }
        self.read(bytes, is_expected, cx).map_err(|refusal| {
            let error = self.locate(refusal);
            self.stage = Stage::Failed(error);
            error
        })
    }

    pub fn finish(&self) -> Result<(), VerifyError> {
        match self.stage {
            Stage::Proven => Ok(()),
            Stage::Failed(error) => Err(error),
            Stage::Number | Stage::Steps => Err(self.locate(Flaw::Truncated.into())),
        }
    }

    fn locate(&self, refusal: Refusal) -> VerifyError {
        let step = self.records;
        match refusal {
            Refusal::Flaw(flaw) => VerifyError::Invalid { step, flaw },
            Refusal::Error(error) => VerifyError::Stopped(error),
        }
    }

    fn read(
        &mut self,
        bytes: &[u8],
        is_expected: IsExpected<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Refusal> {
        let claims = cx.take_dirty(Claims::words_for(self.bits))?;
        for &byte in bytes {
            require(self.stage != Stage::Proven, Flaw::TrailingBytes)?;
            let free = cx.available();
            if let Some(used) = self.reader.push(byte, cx.scope().take_dirty(free)?)? {
                let mut cx = cx.scope();
                let record = self.reader.record(cx.take_dirty(used)?)?;
                self.accept(record, claims, is_expected, &mut cx)?;
            }
        }
        Ok(())
    }

    fn accept(
        &mut self,
        record: Record<'_>,
        claims: &mut [Word],
        is_expected: IsExpected<'_>,
        cx: &mut Scratch<'_>,
    ) -> Result<(), Refusal> {
        let claims = match (self.stage, record) {
            (Stage::Number, Record::Number(n)) => {
                // A sound proof of some other number is no use to the caller.
                require(is_expected(n, &mut cx.scope())?, Flaw::WrongNumber)?;
                needs_step(n, cx)?;
                Claims::new(claims, n)?
            }
            (Stage::Steps, Record::Step(step)) => {
                let mut claims = Claims::resume(claims);
                let relied_on = check_step(claims.top().unwrap_or_default(), &step, cx)?;
                claims.replace_top(relied_on)?;
                claims
            }
            _ => return Err(Flaw::MalformedRecord.into()),
        };
        self.records = self.records.saturating_add(1);
        self.stage = claims.top().map_or(Stage::Proven, |_| Stage::Steps);
        Ok(report(
            claims.pending().map(Nat::bits).sum(),
            self.bits,
            cx,
        )?)
    }
}

/// Tells the hook how far the proof is. The work left goes as the fourth power of the bits left.
fn report(pending: usize, bits: usize, cx: &Scratch<'_>) -> Result<(), Error> {
    const WHOLE: u32 = 1 << 15;
    let square = |part: u32| part * part / WHOLE;
    let left = WHOLE * pending.min(bits) as u32 / bits as u32;
    cx.report(WHOLE - square(square(left)), WHOLE)
}
