//! Links the release build with GNU ld where there is one.
//!
//! lld keeps the unwinding tables of all the code that it drops, which adds a tenth to each filter.

use std::env;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is = |variable: &str, value: &str| env::var(variable).is_ok_and(|own| own == value);
    let is_native = env::var("HOST") == env::var("TARGET") && is("CARGO_CFG_TARGET_OS", "linux");
    let has_gnu_ld = || Command::new("ld.bfd").arg("--version").output().is_ok_and(|output| output.status.success());
    if is("PROFILE", "release") && is_native && has_gnu_ld() {
        println!("cargo::rustc-link-arg-bins=-fuse-ld=bfd");
    }
}
