use core::ops::ControlFlow;

use rand_core::Rng;

use super::{mul, square};
use crate::arith::{WORD_BYTES, Word};
use crate::testing::*;
use crate::{Error, Workspace};

fn check(a: &[Word], b: &[Word], scratch_words: usize) {
    with_bytes(scratch_words * WORD_BYTES, |cx| {
        let (mut product, mut squared, free) = ([a, b].concat(), a.repeat(2), cx.available());
        mul(&mut product, a, b, cx).unwrap();
        square(&mut squared, a, cx).unwrap();
        let case = (a.len(), b.len(), scratch_words);
        assert!(big(&product) == big(a) * big(b), "{case:?}");
        assert!(big(&squared) == big(a) * big(a), "{case:?}");
        assert_eq!(cx.available(), free);
    });
}

#[test]
fn products_match_the_reference_in_any_workspace() {
    let mut rng = rng(21);
    for round in 0..1500 {
        let mut below = |limit: usize| rng.next_u32() as usize % limit;
        let longest = [70, 70, 300, 300, 300, 1400][round % 6];
        let a = below(longest);
        let b = [a, a - below(a / 2 + 1), below(a + 1), below(a / 8 + 1)][below(4)];
        let scratch = [0, below(2 * a + 1), below(16 * a + 1), 18 * a][below(4)];
        check(
            &rough_words(&mut rng, a),
            &rough_words(&mut rng, b),
            scratch,
        );
    }
}

#[test]
fn long_and_lopsided_products_match_the_reference() {
    let mut rng = rng(22);
    for (a, b) in [
        (4096, 4096),
        (4097, 4096),
        (6000, 5000),
        (12_000, 3),
        (11_000, 0),
        (9000, 130),
    ] {
        for scratch in [1000, 20 * a] {
            check(
                &rough_words(&mut rng, a),
                &rough_words(&mut rng, b),
                scratch,
            );
        }
    }
}

/// The last two end one and two words into a piece, and all ones carry through every piece.
#[test]
#[cfg(feature = "prove")]
fn products_on_many_threads_match_the_reference() {
    let (mut rng, bytes) = (rng(24), 4 << 20);
    let (threads, mut memory) = (Threads { count: 12, bytes }, std::vec![0; bytes]);
    for lengths in [[4096, 4096], [7001, 1190], [2600, 2521], [2600, 2522]] {
        let rough = lengths.map(|length| rough_words(&mut rng, length));
        for [a, b] in [rough, lengths.map(|length| std::vec![Word::MAX; length])] {
            let (mut product, mut squared) = ([&a[..], &b].concat(), a.repeat(2));
            let mut workspace = Workspace::new(&mut memory).with_workers(&threads);
            workspace.run(|cx| mul(&mut product, &a, &b, cx)).unwrap();
            workspace.run(|cx| square(&mut squared, &a, cx)).unwrap();
            assert!(big(&product) == big(&a) * big(&b), "{lengths:?}");
            assert!(big(&squared) == big(&a) * big(&a), "{lengths:?}");
        }
    }
}

/// All ones give the largest coefficients, and a product that is known without multiplying.
#[cfg(feature = "prove")]
fn check_all_ones(length: usize) {
    let (ones, mut out) = (std::vec![Word::MAX; length], std::vec![7; 2 * length]);
    with_bytes(18 * length * WORD_BYTES, |cx| square(&mut out, &ones, cx)).unwrap();
    let (low, high) = out.split_at(length);
    assert_eq!(big(low), BigUint::from(1u8));
    assert!(big(high) + 1u8 == big(&ones), "{length}");
}

#[test]
#[cfg(feature = "prove")]
fn every_truncation_of_a_transform_is_exact() {
    (8..=32).for_each(|blocks| check_all_ones(blocks * 256));
}

#[test]
#[cfg(all(feature = "prove", not(certiprime_word32)))]
#[ignore = "takes 300 MB"]
fn sweep_the_longest_transform_is_exact() {
    check_all_ones(1 << 21);
    check_all_ones((1 << 21) + 1);
}

#[test]
fn the_hook_cancels_inside_one_product() {
    let (a, mut out) = (rough_words(&mut rng(23), 20_000), std::vec![0; 40_000]);
    for bytes in [0, 1 << 14, 1 << 22] {
        let mut calls = 0;
        let mut hook = |_| {
            calls += 1;
            if calls < 5 {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        let result = Workspace::new(&mut std::vec![0; bytes])
            .with_hook(&mut hook)
            .run(|cx| square(&mut out, &a, cx));
        assert_eq!(result, Err(Error::Cancelled));
    }
}
