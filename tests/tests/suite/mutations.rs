//! The fuzz targets' properties, on seeded changes to the sample certificates.

#[path = "../../fuzz/src/properties.rs"]
mod properties;

use std::fs;

use certiprime_tests::{files_in, fixture};
use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};

fn samples() -> Vec<Vec<u8>> {
    let files = files_in(&fixture("certificates"));
    files.iter().map(|path| fs::read(path).unwrap()).collect()
}

/// `bytes` with a byte changed, or a stretch cut out, repeated or taken from elsewhere.
fn mutate(mut bytes: Vec<u8>, rng: &mut impl Rng) -> Vec<u8> {
    let mut below = |limit: usize| rng.next_u32() as usize % limit.max(1);
    let (place, other) = (below(bytes.len()), below(bytes.len()));
    let end = bytes.len().min(place + [1, 1, 4, 60][below(4)]);
    let replacement = match below(7) {
        0 => Vec::new(),
        1 => bytes[place..end].repeat(2),
        2 => bytes[other..].iter().copied().take(end - place).collect(),
        3 => vec![b"0123456789-[],=\n"[below(16)]],
        4 => vec![below(256) as u8 >> below(8)],
        _ => bytes[place..end]
            .iter()
            .map(|byte| byte ^ 1 << below(3))
            .collect(),
    };
    bytes.splice(place..end, replacement);
    bytes
}

/// How many of `rounds` changed samples `property` accepts.
fn accepted(samples: &[Vec<u8>], rounds: usize, property: fn(&[u8]) -> bool) -> usize {
    let mut rng = ChaCha8Rng::seed_from_u64(rounds as u64);
    assert!(samples.iter().all(|sample| property(sample)));
    let changed = (0..rounds).map(|round| {
        let sample = samples[round % samples.len()].clone();
        (0..=round % 3).fold(sample, |bytes, _| mutate(bytes, &mut rng))
    });
    changed.filter(|bytes| property(bytes)).count()
}

#[test]
fn no_changed_file_panics_or_proves_a_composite() {
    assert!((10..300).contains(&accepted(&samples(), 1500, properties::file)));
}

#[test]
fn no_changed_stream_panics_or_proves_a_composite() {
    let mut native = samples();
    native.retain(|sample| sample[0] == 0x89);
    assert!((10..600).contains(&accepted(&native, 3000, properties::stream)));
}

#[test]
fn no_changed_step_passes_for_a_small_composite() {
    let samples: [&[u8]; 3] = [
        // 97 on n - 1, and 127 on n + 1.
        b"\x61\0\x04\x04\x02\x02\x02\x05\x02\x03\x02\x05",
        b"\x7f\0\x05\x03\x02\x03\x02\x02\x02\x03",
        // (0, 1) on y^2 = x^3 + x + 1 has order 97 modulo 97.
        b"\x61\0\x03\x05\x02\x01\x02\x01\0\x02\x01\x02\x01",
    ];
    assert!(accepted(&samples.map(Vec::from), 60_000, properties::step) > 500);
}
