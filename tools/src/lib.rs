//! Partial model checking of networks of labelled transition systems.
//!
//! The product is a set of commands, so the only public items are their entry points in [`commands`]. The crates that
//! these call, `pmc-core` and its siblings, may change in any release.

pub mod commands;
