//! Builds firmware images, and reads their symbols and sizes.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use object::{Object, ObjectSegment, ObjectSymbol, SymbolKind};

use crate::arguments::Options;

/// The calls of the library that the image `footprint` can link, by their Cargo features.
pub const CALLS: [&str; 9] = [
    "test",
    "verify",
    "generate",
    "rsa",
    "classical",
    "ecpp",
    "aprcl",
    "aks",
    "all-methods",
];

/// A binary of the firmware, and its Cargo features.
pub type Recipe<'a> = (&'a str, &'a str);

#[derive(Clone, Copy, ValueEnum)]
pub enum Board {
    /// Cortex-M0, with 16 KiB of RAM (QEMU's microbit)
    M0,
    /// Cortex-M4 (mps2-an386)
    M4,
    /// Cortex-M33 with the DSP extension (mps2-an505)
    M33,
}

impl Board {
    fn target(self) -> &'static str {
        match self {
            Self::M0 => "thumbv6m-none-eabi",
            Self::M4 => "thumbv7em-none-eabihf",
            Self::M33 => "thumbv8m.main-none-eabihf",
        }
    }

    pub fn machine(self) -> &'static str {
        match self {
            Self::M0 => "microbit",
            Self::M4 => "mps2-an386",
            Self::M33 => "mps2-an505",
        }
    }
}

/// The directory of the firmware's sources.
pub fn firmware_directory() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// A linked firmware image.
pub struct Image {
    pub elf: Vec<u8>,
}

/// A function or constant in flash.
pub struct Symbol {
    pub address: u64,
    pub bytes: u64,
    pub name: String,
}

impl Image {
    pub fn build((binary, features): Recipe<'_>, options: &Options) -> Result<Self> {
        let (directory, target) = (firmware_directory(), options.board.target());
        let built = directory.join("target");
        let release = built.join(target).join("release");
        if !release.join(binary).exists() {
            eprintln!("building the firmware for {target}");
        }
        // Builds with different features share a path, so no other run may build before this one has read it.
        std::fs::create_dir_all(&built)?;
        let lock = std::fs::File::create(built.join("image.lock"))?;
        lock.lock()?;
        let mut cargo = Command::new(directory.join("cross"));
        cargo
            .current_dir(&directory)
            .env("CARGO_TARGET_DIR", &built);
        cargo.env("DEFMT_LOG", "info");
        cargo.args([target, "build", "--quiet", "--release", "--bin", binary]);
        cargo.args(["--features", features]);
        // The verifier spends its time in the kernel, so it loses little by the smallest code.
        if features == "verify" {
            for package in ["certiprime", "certiprime-firmware"] {
                let setting = format!("profile.release.package.{package}.opt-level='z'");
                cargo.args(["--config", &setting]);
            }
        }
        if options.panic_message {
            cargo.args(["--features", "panic-message"]);
        }
        ensure!(cargo.status()?.success(), "the firmware did not build");
        let elf = std::fs::read(release.join(binary))?;
        Ok(Self { elf })
    }

    /// All that is programmed into flash: vectors, code, constants and the values of statics.
    pub fn flash_bytes(&self) -> Result<u64> {
        let file = object::File::parse(&*self.elf)?;
        Ok(file.segments().map(|segment| segment.file_range().1).sum())
    }

    /// The functions and constants, in order of address.
    pub fn symbols(&self) -> Result<Vec<Symbol>> {
        let file = object::File::parse(&*self.elf)?;
        let mut symbols = Vec::new();
        for symbol in file.symbols().filter(|symbol| symbol.size() > 1) {
            // The low bit of a function's address marks Thumb code.
            let thumb = u64::from(symbol.kind() == SymbolKind::Text);
            symbols.push(Symbol {
                address: symbol.address() & !thumb,
                bytes: symbol.size(),
                name: format!("{:#}", rustc_demangle::demangle(symbol.name()?)),
            });
        }
        symbols.sort_by_key(|symbol| symbol.address);
        Ok(symbols)
    }
}

/// The name of the function at `address`.
pub fn function_at(symbols: &[Symbol], address: u64) -> &str {
    let after = symbols.partition_point(|symbol| symbol.address <= address);
    symbols[..after].last().map_or("?", |symbol| &symbol.name)
}
