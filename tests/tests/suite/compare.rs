//! The `compare` command.

use std::fs;

use certiprime_tests::{arg, certiprime};

#[test]
fn the_table_the_csv_and_the_plot_hold_every_method_and_size() {
    let directory = tempfile::tempdir().unwrap();
    let [csv, plot] = ["times.csv", "times.svg"].map(|name| directory.path().join(name));
    let choice = [
        "compare",
        "--methods",
        "trial,proth,pepin,aprcl",
        "--bits",
        "72,16,16",
        "--count",
        "2",
    ];
    let run = certiprime([&choice[..], &["--csv", arg(&csv), "--plot", arg(&plot)]].concat())
        .expect_status(0);

    let rows: Vec<Vec<&str>> = run
        .stdout
        .lines()
        .map(|row| row.split_whitespace().collect())
        .collect();
    assert_eq!(rows[0], ["method", "16", "bits", "72", "bits"]);
    assert_eq!((rows[1][0], rows[1][3]), ("trial", "-"));
    assert!(
        run.stdout
            .contains("trial at 72 bits: trial division proves only")
    );

    let csv = fs::read_to_string(csv).unwrap();
    let fields: Vec<Vec<&str>> = csv
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect())
        .collect();
    let counts: Vec<String> = fields.iter().map(|line| line[..4].join(" ")).collect();
    let expected = [
        "trial 16 2 2",
        "trial 72 2 0",
        "proth 16 2 2",
        "proth 72 2 2",
        "pepin 16 1 1",
        "pepin 72 0 0",
        "aprcl 16 2 2",
        "aprcl 72 2 2",
    ];
    assert_eq!(counts, expected);
    for line in fields.iter().filter(|line| line[3] != "0") {
        let [mean, least, most] = [4, 5, 6].map(|column| line[column].parse::<f64>().unwrap());
        assert!(0.0 < least && least <= mean && mean <= most);
    }

    let plot = fs::read_to_string(plot).unwrap();
    assert!(plot.starts_with("<svg") && plot.trim_end().ends_with("</svg>"));
    for label in ["trial", "proth", "pepin", "aprcl", "16", "72", "bits"] {
        assert!(plot.lines().any(|line| line == label), "{label}");
    }
}

#[test]
fn a_method_that_runs_out_of_time_is_dropped() {
    let args = [
        "compare",
        "--json",
        "--methods",
        "goldwasser-kilian",
        "--bits",
        "12,256,300",
        "--timeout",
        "0.2",
    ];
    let run = certiprime(args).expect_status(0);
    let decided: Vec<_> = run
        .json()
        .iter()
        .map(|line| line["decided"].as_u64())
        .collect();
    assert_eq!(decided, [Some(3), Some(0), Some(0)]);
    assert_eq!(run.column("reason")[1..], ["a proof takes over 0.2 s"; 2]);
}

#[test]
fn a_plot_of_one_point_or_none_is_still_a_plot() {
    let directory = tempfile::tempdir().unwrap();
    let plot = directory.path().join("times.svg");
    for bits in ["2", "100"] {
        certiprime([
            "compare",
            "--methods",
            "trial",
            "--bits",
            bits,
            "--plot",
            arg(&plot),
        ])
        .expect_status(0);
        let svg = fs::read_to_string(&plot).unwrap();
        assert!(svg.lines().any(|line| line == bits) && !svg.contains("NaN"));
    }
}

#[test]
fn a_wrong_call_is_refused_before_anything_is_timed() {
    for args in [
        &["--methods", "guess"][..],
        &["--bits", "1"],
        &["--bits", "9000"],
        &["--count", "0"],
        &["--csv", "no/such/directory/times.csv"],
        &["--csv", "same", "--plot", "same"],
    ] {
        assert_eq!(
            certiprime([&["compare"][..], args].concat())
                .expect_status(2)
                .stdout,
            ""
        );
    }
}
