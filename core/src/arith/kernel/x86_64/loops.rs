//! Loops that the scalar and the vector code share.

/// Runs `$body` with `$i` each index below `$count`, a constant up to 8, without a loop.
macro_rules! unrolled {
    ($i:ident < $count:expr => $body:expr) => {{ unrolled!($i < $count => $body, 0 1 2 3 4 5 6 7); }};
    ($i:ident < $count:expr => $body:expr, $($index:literal)*) => {
        $(if const { $index < $count } {
            #[allow(non_upper_case_globals, reason = "it reads as an index")]
            const $i: usize = $index;
            $body;
        })*
    };
}
pub(super) use unrolled;

/// The start and width of each piece of a run, where `width` decides from what is left.
#[inline(always)]
pub fn pieces(
    length: usize,
    width: impl Fn(usize) -> usize,
) -> impl Iterator<Item = (usize, usize)> {
    let mut start = 0;
    core::iter::from_fn(move || {
        let width = (start < length).then(|| width(length - start))?;
        start += width;
        Some((start - width, width))
    })
}
