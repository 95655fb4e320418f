//! Partial model checking of networks of labelled transition systems.
//!
//! The product is a set of commands, so the only public items are their entry points in [`commands`].

mod cadp;
mod campaign;
pub mod commands;
mod compare;
mod diagnose;
mod explore;
mod fly;
mod formula;
mod network;
mod prefetch;
mod prepare;
mod property;
mod quotient;
mod reduce;
mod runtime;
mod scc;
mod simplify;
mod solve;
mod stats;
mod tuning;
mod twins;

#[cfg(test)]
mod random_tests;
