//! Requests to valgrind. Outside it, they do nothing.
#![allow(unsafe_code, reason = "a request is a sequence of instructions")]

const COUNT_ERRORS: usize = 0x1201;
const MAKE_UNDEFINED: usize = 0x4d43_0001;

/// From now on, a branch or an address that depends on `bytes` is an error.
pub fn mark_secret(bytes: &mut [u8]) {
    request([
        MAKE_UNDEFINED,
        bytes.as_mut_ptr() as usize,
        bytes.len(),
        0,
        0,
        0,
    ]);
}

/// The errors so far.
pub fn errors() -> usize {
    request([COUNT_ERRORS, 0, 0, 0, 0, 0])
}

#[cfg(target_arch = "x86_64")]
fn request(arguments: [usize; 6]) -> usize {
    let mut answer = 0;
    // SAFETY: the rotations add up to two whole turns, so a processor changes only its flags.
    // Valgrind reads the six words, and writes the answer.
    unsafe {
        core::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") arguments.as_ptr(),
            inout("rdx") answer,
        );
    }
    answer
}

/// Other processors make no request, so the controls find no leak and the run fails.
#[cfg(not(target_arch = "x86_64"))]
fn request(_arguments: [usize; 6]) -> usize {
    0
}
