//! Partial model checking of networks of labelled transition systems.
//!
//! The product is a set of commands, so the only public items are their entry points in [`commands`].
//!
//! The modules are layers, and each uses only those before it: `runtime`, `graphs`, `problems`, `methods`,
//! `evidence`, `front`, `commands`.

pub mod commands;
mod evidence;
mod front;
mod graphs;
mod methods;
mod problems;
mod runtime;

#[cfg(test)]
mod random_tests;
