//! Any bytes as a file, in any of the four formats.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    certiprime_fuzz::file(bytes);
});
