//! What we write, judged by PARI/GP and Math::Prime::Util, and what they write, judged by us.

use std::fs;
use std::path::Path;

use certiprime_cli::{Certificate, ErrorKind, Format};
use certiprime_tests::{files_in, fixture, gp, perl, vectors};

fn valid(text: &[u8]) -> Certificate {
    let certificate = Certificate::read(text).unwrap();
    certificate.verify(certificate.number()).unwrap();
    certificate
}

/// Each certificate of up to `bits` bits in `directory` that `format` can hold, as its text.
fn exports(directory: &Path, bits: u64, format: Format) -> Vec<String> {
    let export = |path: &std::path::PathBuf| {
        let read = Certificate::read(&fs::read(path).unwrap()[..]).ok();
        match read
            .filter(|read| read.number().bits() <= bits)?
            .encode(format)
        {
            Ok(bytes) => Some(String::from_utf8(bytes).unwrap()),
            Err(error) => (error.kind() != ErrorKind::Inexpressible).then(|| panic!("{error}")),
        }
    };
    files_in(directory).iter().filter_map(export).collect()
}

fn assert_gp_accepts(texts: &[String]) {
    let call = |text: &String| format!("print1(primecertisvalid({}));", text.trim());
    assert_eq!(
        gp(&String::from_iter(texts.iter().map(call))),
        "1".repeat(texts.len())
    );
}

fn assert_mpu_accepts(texts: &[String]) {
    let call = |text: &String| format!("print verify_prime(q{{{text}}});\n");
    assert_eq!(
        perl(&String::from_iter(texts.iter().map(call))),
        "1".repeat(texts.len())
    );
}

#[test]
#[ignore = "needs gp and CERTIPRIME_VECTORS"]
fn gp_accepts_our_pari_files() {
    let mut texts = exports(&fixture("certificates"), 512, Format::Pari);
    texts.extend(exports(&vectors("certificates"), 700, Format::Pari));
    assert!(texts.len() >= 25, "{}", texts.len());
    assert_gp_accepts(&texts);
}

#[test]
#[ignore = "needs Math::Prime::Util and CERTIPRIME_VECTORS"]
fn verify_prime_accepts_our_mpu_files() {
    let mut texts = exports(&fixture("certificates"), 512, Format::Mpu);
    texts.extend(exports(&vectors("certificates"), 1010, Format::Mpu));
    assert!(texts.len() >= 35, "{}", texts.len());
    assert_mpu_accepts(&texts);
}

/// The lines of a Primo file that prove something.
fn fields(text: &str) -> Vec<&str> {
    let is_field = |line: &&str| line.contains('=') || line.starts_with('[');
    text.lines().filter(is_field).collect()
}

#[test]
#[ignore = "needs gp"]
fn our_primo_files_have_the_fields_that_gp_exports() {
    let script = "setrand(1); for(i = 0, 24, C = primecert(randomprime([2, 4] << (60 + 10 * i))); \
                  print(C, \"|\", primecertexport(C, 1), \"|\"))";
    let output = gp(script);
    let pieces: Vec<&str> = output.split_terminator('|').collect();
    assert_eq!(pieces.len(), 50);
    for [chain, export] in pieces.as_chunks().0 {
        let native = valid(chain.as_bytes()).encode(Format::Native).unwrap();
        let ours = String::from_utf8(valid(&native).encode(Format::Primo).unwrap()).unwrap();
        assert_eq!(fields(&ours), fields(export));
        assert_gp_accepts(&[String::from_utf8(
            valid(export.as_bytes()).encode(Format::Pari).unwrap(),
        )
        .unwrap()]);
    }
}

#[test]
#[ignore = "needs gp"]
fn we_accept_the_n_minus_1_certificates_of_gp() {
    let script =
        "setrand(1); for(i = 0, 19, print(primecert(randomprime([2, 4] << (64 + 4 * i)), 1)))";
    let output = gp(script);
    let proofs = Vec::from_iter(output.lines().map(|line| valid(line.as_bytes())));
    assert_eq!(proofs.len(), 20);
}

#[test]
#[ignore = "needs Math::Prime::Util"]
fn we_accept_the_certificates_of_math_prime_util() {
    let script = r#"csrand(1); for my $bits (40, 65, 100, 150, 200, 256, 300) {
        print((random_maurer_prime_with_cert($bits))[1], "|");
        print((random_shawe_taylor_prime_with_cert($bits))[1], "|");
        print(prime_certificate(random_nbit_prime($bits)), "|");
    }"#;
    let output = perl(script);
    let texts = output.split_terminator('|');
    assert_eq!(
        Vec::from_iter(texts.map(|text| valid(text.as_bytes()))).len(),
        21
    );
}
