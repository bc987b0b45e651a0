//! Checkpoints: whatever stops a proof, the same command goes on with it.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use certiprime_tests::{Run, arg, binary, certiprime, command, files_in, fixture};
use tempfile::TempDir;

/// The number whose unfinished proof is the sample file.
const SAMPLED: &str = "10^200+357";
/// No machine proves this in the few seconds that it is given.
const LONG: &str = "10^1200+5227";
const HEADER_BYTES: usize = 55;

fn prove(n: &str, directory: &Path) -> Command {
    let mut call = command();
    call.args(["prove", "--json", "--threads=1", n]);
    call.env("CERTIPRIME_CHECKPOINTS", directory);
    call.stdout(Stdio::piped()).stderr(Stdio::piped());
    call
}

fn is_empty(directory: &Path) -> bool {
    fs::read_dir(directory).unwrap().next().is_none()
}

/// A directory that holds the sample of version 1, as `change` leaves it.
fn with_sample(change: impl FnOnce(&mut Vec<u8>)) -> TempDir {
    let sample = &files_in(&fixture("checkpoints"))[0];
    let directory = tempfile::tempdir().unwrap();
    let mut bytes = fs::read(sample).unwrap();
    change(&mut bytes);
    fs::write(directory.path().join(sample.file_name().unwrap()), bytes).unwrap();
    directory
}

/// Finishes the sampled proof, checks its certificate, and returns the messages.
fn finish(directory: TempDir) -> String {
    let certificate = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    let mut call = prove(SAMPLED, directory.path());
    let run = Run::of(call.arg("--cert").arg(&certificate), b"").expect_status(0);
    certiprime(["verify", arg(&certificate), "--expect", SAMPLED]).expect_status(0);
    assert!(is_empty(directory.path()));
    run.stderr
}

/// Makes the checksums fit again, as someone who forges a file would.
fn reseal(file: &mut [u8]) {
    let (header, mut rest) = file.split_at_mut(HEADER_BYTES);
    let mut checksum = crc32fast::Hasher::new();
    checksum.update(&header[HEADER_BYTES - 32..]);
    while let Some(&length) = rest.first_chunk() {
        checksum.update(
            rest.split_off_mut(..4 + u32::from_le_bytes(length) as usize)
                .unwrap(),
        );
        let place = rest.split_off_mut(..4).unwrap();
        place.copy_from_slice(&checksum.clone().finalize().to_le_bytes());
    }
}

#[test]
fn a_file_of_version_1_resumes_and_is_removed() {
    let messages = finish(with_sample(|_| {}));
    assert!(
        messages.contains("resuming") && !messages.contains("damaged"),
        "{messages}"
    );
}

#[test]
fn damage_is_reported_and_the_proof_is_still_made() {
    let messages = finish(with_sample(|file| file.truncate(file.len() - 3)));
    assert!(messages.contains("cut short; resuming"), "{messages}");
    let messages = finish(with_sample(|file| file[HEADER_BYTES + 9] ^= 1));
    assert!(messages.contains("checksum; starting afresh"), "{messages}");
    let messages = finish(with_sample(Vec::clear));
    assert!(messages.contains("header; starting afresh"), "{messages}");
}

#[test]
fn a_forged_step_with_a_good_checksum_is_not_believed() {
    let messages = finish(with_sample(|file| {
        let first = usize::from(file[HEADER_BYTES]) + 8;
        file[HEADER_BYTES + first + 24] ^= 2;
        reseal(file);
    }));
    assert!(messages.contains("do not fit this proof"), "{messages}");
}

#[test]
fn two_runs_at_once_both_succeed() {
    let directory = with_sample(|_| {});
    let children = [(); 2].map(|()| prove(SAMPLED, directory.path()).spawn().unwrap());
    for child in children {
        Run::from(child.wait_with_output().unwrap()).expect_status(0);
    }
    assert!(is_empty(directory.path()));
}

#[test]
fn a_short_proof_leaves_no_trace() {
    let directory = tempfile::tempdir().unwrap();
    Run::of(&mut prove("10^30+57", &directory.path().join("new")), b"").expect_status(0);
    assert!(is_empty(directory.path()));
}

#[test]
fn timeouts_add_up_to_the_certificate_of_one_run() {
    let directory = tempfile::tempdir().unwrap();
    let [whole, pieced] = ["whole", "pieced"].map(|name| directory.path().join(name));
    let call = |path: &Path, seconds: f64| {
        let mut call = prove("10^300+331", directory.path());
        call.args(["--cert", arg(path), "--timeout", &seconds.to_string()]);
        Run::of(&mut call, b"")
    };
    call(&whole, 1e6).expect_status(0);
    let mut seconds = 0.01;
    let mut run = call(&pieced, seconds);
    while run.status == 3 {
        assert!(run.column("reason")[0].starts_with("timed out"));
        seconds *= 1.3;
        run = call(&pieced, seconds);
    }
    assert!(run.expect_status(0).stderr.contains("resuming"));
    assert_eq!(fs::read(&whole).unwrap(), fs::read(&pieced).unwrap());
    assert_eq!(files_in(directory.path()), [pieced, whole]);
}

#[test]
fn a_directory_that_cannot_be_made_costs_one_warning() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let attempt = |seconds: &str| {
        let mut call = prove(LONG, Path::new("unused"));
        call.args(["--timeout", seconds, "--checkpoint-dir", arg(file.path())]);
        Run::of(&mut call, b"").expect_status(3)
    };
    // A busy machine needs longer to have anything to save.
    let mut runs = ["0.5", "2", "8"].into_iter().map(attempt);
    let run = runs.find(|run| !run.stderr.is_empty()).unwrap();
    assert_eq!(run.stderr.matches("--checkpoint-dir").count(), 1);
    assert_eq!(run.column("reason"), ["timed out"]);
}

/// Waits until the running proof has saved more than `known` bytes.
fn saved_beyond(known: u64, directory: &Path, child: &mut Child) -> (PathBuf, u64) {
    loop {
        assert!(child.try_wait().unwrap().is_none());
        let paths = fs::read_dir(directory)
            .unwrap()
            .map(|entry| entry.unwrap().path());
        for path in paths.filter(|path| path.extension().is_some()) {
            let length = fs::metadata(&path).unwrap().len();
            if length > known {
                return (path, length);
            }
        }
        thread::sleep(Duration::from_millis(20));
    }
}

#[cfg(unix)]
fn send(signal: &str, child: &Child) {
    let kill = format!("kill -{signal} {}", child.id());
    Run::of(Command::new("sh").args(["-c", &kill]), b"").expect_status(0);
}

#[test]
#[cfg(unix)]
fn a_kill_and_ctrl_c_keep_the_work_and_nohup_is_obeyed() {
    use std::os::unix::fs::PermissionsExt;

    let directory = tempfile::tempdir().unwrap();
    let mut killed = prove(LONG, directory.path()).spawn().unwrap();
    let (path, length) = saved_beyond(0, directory.path(), &mut killed);
    killed.kill().unwrap();
    killed.wait().unwrap();
    let before = fs::read(&path).unwrap();
    assert_eq!(
        fs::metadata(&path).unwrap().permissions().mode() & 0o777,
        0o600
    );

    let mut nohup = Command::new("nohup");
    nohup
        .arg(binary())
        .args(prove(LONG, directory.path()).get_args());
    nohup.args(["7", "--checkpoint-dir", arg(directory.path())]);
    nohup.stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = nohup.spawn().unwrap();
    let (_, length) = saved_beyond(length, directory.path(), &mut child);
    send("HUP", &child);
    saved_beyond(length, directory.path(), &mut child);
    send("INT", &child);
    let run = Run::from(child.wait_with_output().unwrap()).expect_status(3);
    assert!(run.stderr.contains("resuming"));
    assert_eq!(
        run.column("reason"),
        ["interrupted; the same command resumes"]
    );
    assert_eq!(run.column("checkpoint"), [arg(&path)]);
    assert!(fs::read(&path).unwrap().starts_with(&before));
}
