//! Up to eight words of a sum, held in registers while rows of products are added to them.
//!
//! A row takes one MULX and two additions per product, on the separate carry flags of ADCX and
//! ADOX, and touches memory only to read a factor. The compiler allocates the registers and writes
//! the loops. All pointers are valid for `K` words, and the processor has BMI2 and ADX.

use core::arch::asm;

/// The most words that fit in registers beside a row's other operands.
pub const WIDEST: usize = 8;

/// An array of `$function::<K>` for each width `K`, at index `K - 1`.
macro_rules! each_width {
    ($function:ident $(, $more:expr)?) => {
        each_width!(@ $function [$($more)?] 1 2 3 4 5 6 7 8)
    };
    (@ $function:ident [] $($width:literal)*) => { [$($function::<$width>),*] };
    (@ $function:ident [$more:expr] $($width:literal)*) => { [$($function::<$width, $more>),*] };
}
pub(super) use each_width;

/// Expands `$assemble!` with the last index below `$width`, and each pair of neighbouring indices.
macro_rules! for_width {
    ($width:ident, $assemble:ident!($($rest:tt)*)) => {
        match $width {
            1 => $assemble!(0 [] $($rest)*),
            2 => $assemble!(1 [0 1] $($rest)*),
            3 => $assemble!(2 [0 1 1 2] $($rest)*),
            4 => $assemble!(3 [0 1 1 2 2 3] $($rest)*),
            5 => $assemble!(4 [0 1 1 2 2 3 3 4] $($rest)*),
            6 => $assemble!(5 [0 1 1 2 2 3 3 4 4 5] $($rest)*),
            7 => $assemble!(6 [0 1 1 2 2 3 3 4 4 5 5 6] $($rest)*),
            _ => $assemble!(7 [0 1 1 2 2 3 3 4 4 5 5 6 6 7] $($rest)*),
        }
    };
}

/// One row. Each register takes the high half of its product as soon as its old word has moved
/// down, so the window slides without a copy.
macro_rules! row {
    ($last:tt [$($below:tt $i:tt)*] $words:expr, $low:ident, $b:ident, $factor:ident, $start:literal) => {
        asm!(
            "xor {half:e}, {half:e}",
            $start,
            "mulx {0}, {half}, [{b}]",
            "adcx {low}, {half}",
            $(
                concat!("adox {", $below, "}, {", $i, "}"),
                concat!("mulx {", $i, "}, {half}, [{b} + 8 * ", $i, "]"),
                concat!("adcx {", $below, "}, {half}"),
            )*
            "mov {half:e}, 0",
            concat!("adox {", $last, "}, {half}"),
            concat!("adcx {", $last, "}, {half}"),
            inout(reg) $words[0],
            $(inout(reg) $words[$i],)*
            low = inout(reg) $low,
            half = out(reg) _,
            b = in(reg) $b,
            in("rdx") $factor,
            options(pure, readonly, nostack),
        )
    };
}

/// Assembles each `$once`, and each `$each` for every word, with `\r` its register and `.Lat` its
/// offset in bytes.
macro_rules! passes {
    (@each [$($below:tt $i:tt)*] $each:literal) => {
        concat!(
            ".set .Lat, 0\n.irp r, {0}", $(", {", $i, "}",)* "\n",
            $each, "\n.set .Lat, .Lat + 8\n.endr"
        )
    };
    (@asm $pairs:tt [$($i:tt)*] $words:expr, [$($once:literal, $each:literal;)*] $($operands:tt)*) => {
        asm!(
            $($once, passes!(@each $pairs $each),)*
            inout(reg) $words[0],
            $(inout(reg) $words[$i],)*
            $($operands)*
        )
    };
    ($last:tt [$($below:tt $i:tt)*] $($rest:tt)*) => {
        passes!(@asm [$($below $i)*] [$($i)*] $($rest)*)
    };
}

/// A number of `K` words. The words beyond are unused.
#[derive(Clone, Copy)]
pub struct Window<const K: usize>([u64; WIDEST]);

impl<const K: usize> Window<K> {
    pub const ZERO: Self = Self([0; WIDEST]);

    #[inline(always)]
    pub fn new(words: [u64; WIDEST]) -> Self {
        Self(words)
    }

    #[inline(always)]
    pub unsafe fn load(from: *const u64) -> Self {
        let mut window = Self::ZERO;
        for i in 0..K {
            // Volatile, since a vector load would have to wait for the stores of single words.
            window.0[i] = unsafe { from.add(i).read_volatile() };
        }
        window
    }

    #[inline(always)]
    pub unsafe fn store(&self, to: *mut u64) {
        for i in 0..K {
            unsafe { to.add(i).write(self.0[i]) };
        }
    }

    /// Adds `factor * b + low` to the first `W` words, and shifts out the lowest word of the sum.
    #[inline(always)]
    unsafe fn narrow_row<const W: usize>(
        &mut self,
        b: *const u64,
        factor: u64,
        mut low: u64,
    ) -> u64 {
        unsafe { for_width!(W, row!(self.0, low, b, factor, "adox {low}, {0}")) };
        low
    }

    /// Adds `factor * b + low`, and shifts out the lowest word of the sum.
    #[inline(always)]
    pub unsafe fn row(&mut self, b: *const u64, factor: u64, low: u64) -> u64 {
        unsafe { self.narrow_row::<K>(b, factor, low) }
    }

    /// Adds `factor * b`, and shifts out the lowest word of the sum.
    #[inline(always)]
    pub unsafe fn plain_row(&mut self, b: *const u64, factor: u64) -> u64 {
        let mut low = self.0[0];
        unsafe { for_width!(K, row!(self.0, low, b, factor, "")) };
        low
    }

    /// Adds the multiple of `n` that clears the lowest word, and shifts that out. Returns the factor.
    #[inline(always)]
    pub unsafe fn clear_lowest(&mut self, n: *const u64, inverse: u64) -> u64 {
        let factor = self.0[0].wrapping_mul(inverse);
        unsafe { self.plain_row(n, factor) };
        factor
    }

    /// Adds each product of two different words of `a` to `sum`, of which words 1 to `K - 1` are
    /// read if `ADD`, and written. Returns the `K` words above.
    #[inline(always)]
    pub unsafe fn triangle<const ADD: bool>(sum: *mut u64, a: *const u64) -> Self {
        let mut window = Self::ZERO;
        macro_rules! rows {
            ($($i:literal)*) => {$(
                if $i < K {
                    unsafe {
                        let low = if ADD { *sum.add($i) } else { 0 };
                        *sum.add($i) = window.narrow_row::<$i>(a, *a.add($i), low);
                    }
                }
            )*};
        }
        rows!(1 2 3 4 5 6 7);
        window
    }

    /// Adds `b` and a carry. A carry is all ones or zero, and so is the one returned.
    #[inline(always)]
    pub unsafe fn add(&mut self, b: *const u64, mut carry: u64) -> u64 {
        unsafe {
            for_width!(
                K,
                passes!(self.0, [
                "neg {carry}", r"adc \r, [{b} + .Lat]";
                "sbb {carry}, {carry}", "";
            ] b = in(reg) b, carry = inout(reg) carry, options(pure, readonly, nostack))
            );
        }
        carry
    }

    /// `out = self + b mod n`, for a sum below `2n`.
    #[inline(always)]
    pub unsafe fn add_mod(mut self, out: *mut u64, b: *const u64, n: *const u64) {
        unsafe {
            for_width!(
                K,
                passes!(self.0, [
                "xor {top:e}, {top:e}", r"adc \r, [{b} + .Lat]";
                "adc {top:e}, {top:e}", r"mov [{out} + .Lat], \r; sbb \r, [{n} + .Lat]";
                "sbb {top:e}, 0", r"cmovc \r, [{out} + .Lat]; mov [{out} + .Lat], \r";
            ] b = in(reg) b, n = in(reg) n, out = in(reg) out, top = out(reg) _, options(nostack))
            );
        }
    }

    /// `out = self - b mod n`, for reduced operands.
    #[inline(always)]
    pub unsafe fn sub_mod(mut self, out: *mut u64, b: *const u64, n: *const u64) {
        unsafe {
            for_width!(
                K,
                passes!(self.0, [
                "xor {top:e}, {top:e}", r"sbb \r, [{b} + .Lat]";
                "adc {top:e}, {top:e}", r"mov [{out} + .Lat], \r; adc \r, [{n} + .Lat]";
                "test {top:e}, {top:e}", r"cmovz \r, [{out} + .Lat]; mov [{out} + .Lat], \r";
            ] b = in(reg) b, n = in(reg) n, out = in(reg) out, top = out(reg) _, options(nostack))
            );
        }
    }
}
