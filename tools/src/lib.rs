//! Partial model checking of networks of labelled transition systems.
//!
//! The product is a set of commands, so the only public items are their entry points in [`commands`].

mod cadp;
mod campaign;
pub mod commands;
mod compare;
mod explore;
mod formula;
mod network;
mod prefetch;
mod property;
mod reduce;
mod runtime;
mod diagnose;
mod fly;
mod prepare;
mod quotient;
mod scc;
mod stats;
mod twins;
mod simplify;
mod solve;
