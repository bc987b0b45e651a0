//! Any bytes into the streaming verifier.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    certiprime_fuzz::stream(bytes);
});
