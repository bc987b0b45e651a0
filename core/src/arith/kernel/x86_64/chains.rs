//! Single passes over numbers of any length, with the carries kept in the flags.
//!
//! All pointers are valid for `length` words, and an output may be one of the inputs. Only [`add`]
//! and [`sub`] run without BMI2 and ADX.

use core::arch::asm;

/// Assembles `$start`, then `$each` for every word, which lies at offset `{at} + \i`, and then
/// `$end`. The loop keeps the carry flag, and with `both` the overflow flag too.
macro_rules! chain {
    (@again carry $top:literal) => { concat!("dec rcx; jns ", $top) };
    (@again both $top:literal) => { concat!("jrcxz 9f; lea rcx, [rcx - 1]; jmp ", $top, "; 9:") };
    ($flags:ident, $length:expr, $start:literal, [$($each:literal),*], $end:literal, $($operands:tt)*) => {
        asm!(
            "xor {at:e}, {at:e}",
            $start,
            "jmp 3f",
            "2:", r".irp i, 0", $($each,)* ".endr",
            "lea {at}, [{at} + 8]",
            "3:", chain!(@again $flags "2b"),
            "mov rcx, {fours}",
            "jmp 5f",
            "4:", r".irp i, 0, 8, 16, 24", $($each,)* ".endr",
            "lea {at}, [{at} + 32]",
            "5:", chain!(@again $flags "4b"),
            $end,
            at = out(reg) _,
            x = out(reg) _,
            fours = in(reg) $length / 4,
            $($operands)*
            inout("rcx") $length % 4 => _,
            options(nostack),
        )
    };
}

/// `out = a + b`. Returns the carry.
#[inline(always)]
pub unsafe fn add(out: *mut u64, a: *const u64, b: *const u64, length: usize) -> u64 {
    let carry;
    unsafe {
        chain!(carry, length, "", [
            r"mov {x}, [{a} + {at} + \i]",
            r"adc {x}, [{b} + {at} + \i]",
            r"mov [{out} + {at} + \i], {x}"
        ], "setc {carry:l}",
        out = in(reg) out, a = in(reg) a, b = in(reg) b, carry = inout(reg) 0u64 => carry,);
    }
    carry
}

/// `out = a - b`. Returns the borrow.
#[inline(always)]
pub unsafe fn sub(out: *mut u64, a: *const u64, b: *const u64, length: usize) -> u64 {
    let borrow;
    unsafe {
        chain!(carry, length, "", [
            r"mov {x}, [{a} + {at} + \i]",
            r"sbb {x}, [{b} + {at} + \i]",
            r"mov [{out} + {at} + \i], {x}"
        ], "setc {borrow:l}",
        out = in(reg) out, a = in(reg) a, b = in(reg) b, borrow = inout(reg) 0u64 => borrow,);
    }
    borrow
}

/// `out = a + b mod n`, for a sum below `2n`.
#[inline(always)]
pub unsafe fn add_mod(out: *mut u64, a: *const u64, b: *const u64, n: *const u64, length: usize) {
    let excess: u64;
    unsafe {
        // Adding `n` to the complement of the sum overflows just if the sum is below `n`.
        chain!(both, length, "", [
            r"mov {x}, [{a} + {at} + \i]",
            r"adcx {x}, [{b} + {at} + \i]",
            r"mov [{out} + {at} + \i], {x}",
            "not {x}",
            r"adox {x}, [{n} + {at} + \i]"
        ], "setno {excess:l}; adc {excess:e}, 0",
        out = in(reg) out, a = in(reg) a, b = in(reg) b, n = in(reg) n,
        excess = inout(reg) 0u64 => excess,);
        // A product by 0 or 1 is a mask that leaves the flags alone.
        chain!(carry, length, "", [
            r"mulx {x}, {masked}, [{n} + {at} + \i]",
            r"mov {x}, [{out} + {at} + \i]",
            "sbb {x}, {masked}",
            r"mov [{out} + {at} + \i], {x}"
        ], "",
        out = in(reg) out, n = in(reg) n, masked = out(reg) _, in("rdx") excess,);
    }
}

/// `out = a - b mod n`, for reduced operands.
#[inline(always)]
pub unsafe fn sub_mod(out: *mut u64, a: *const u64, b: *const u64, n: *const u64, length: usize) {
    unsafe { add_if(out, n, sub(out, a, b, length), length) }
}

/// `out += n` if `bit` is 1.
#[inline(always)]
pub unsafe fn add_if(out: *mut u64, n: *const u64, bit: u64, length: usize) {
    unsafe {
        chain!(carry, length, "", [
            r"mulx {x}, {masked}, [{n} + {at} + \i]",
            r"adc {masked}, [{out} + {at} + \i]",
            r"mov [{out} + {at} + \i], {masked}"
        ], "",
        out = in(reg) out, n = in(reg) n, masked = out(reg) _, in("rdx") bit,);
    }
}

/// `out += a * factor`. Returns the word that overflows.
#[inline(always)]
pub unsafe fn addmul(out: *mut u64, a: *const u64, factor: u64, length: usize) -> u64 {
    let high;
    unsafe {
        chain!(both, length, "", [
            "mov {below}, {high}",
            r"mulx {high}, {x}, [{a} + {at} + \i]",
            "adox {x}, {below}",
            r"adcx {x}, [{out} + {at} + \i]",
            r"mov [{out} + {at} + \i], {x}"
        ], "adox {high}, rcx; adcx {high}, rcx",
        out = in(reg) out, a = in(reg) a, below = out(reg) _, high = inout(reg) 0u64 => high,
        in("rdx") factor,);
    }
    high
}

/// `out -= a * factor`, by adding the complement and 1. Returns the word still to be subtracted.
#[inline(always)]
pub unsafe fn submul(out: *mut u64, a: *const u64, factor: u64, length: usize) -> u64 {
    let high;
    unsafe {
        chain!(both, length, "stc", [
            "mov {below}, {high}",
            r"mulx {high}, {x}, [{a} + {at} + \i]",
            "adox {x}, {below}",
            "not {x}",
            r"adcx {x}, [{out} + {at} + \i]",
            r"mov [{out} + {at} + \i], {x}"
        ], "adox {high}, rcx; sbb {high}, -1",
        out = in(reg) out, a = in(reg) a, below = out(reg) _, high = inout(reg) 0u64 => high,
        in("rdx") factor,);
    }
    high
}

/// Doubles `sum`, of twice the length, and adds the square of each word of `a` in its place.
#[inline(always)]
pub unsafe fn double_and_add_squares(sum: *mut u64, a: *const u64, length: usize) {
    unsafe {
        chain!(both, length, "", [
            r"mov rdx, [{a} + {at} + \i]",
            "mulx rdx, {low}, rdx",
            r"mov {x}, [{sum} + 2 * {at} + 2 * \i]",
            "adcx {x}, {x}",
            "adox {x}, {low}",
            r"mov [{sum} + 2 * {at} + 2 * \i], {x}",
            r"mov {x}, [{sum} + 2 * {at} + 2 * \i + 8]",
            "adcx {x}, {x}",
            "adox {x}, rdx",
            r"mov [{sum} + 2 * {at} + 2 * \i + 8], {x}"
        ], "",
        sum = in(reg) sum, a = in(reg) a, low = out(reg) _, out("rdx") _,);
    }
}
