//! The `certiprime` command.

fn main() {}
