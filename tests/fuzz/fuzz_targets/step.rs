//! Any step about a number so small that a search can find its witnesses.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    certiprime_fuzz::step(bytes);
});
