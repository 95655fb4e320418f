//! Labelled transition systems, and a reader or writer for each file format that `pmc` handles.
//!
//! This crate knows nothing of model checking.
//!
//! What this documentation shows is kept in later releases. The parsers of EXP, FSP, MCL and Petri nets are hidden from it: their
//! syntax trees grow with the languages, and only the `pmc` crate of the same version may rely on them.

mod error;
#[doc(hidden)]
pub mod exp;
mod fc2;
#[doc(hidden)]
pub mod fsp;
pub mod graph;
#[doc(hidden)]
pub mod input;
pub mod label;
mod lts;
#[doc(hidden)]
pub mod mcl;
pub mod output;
#[doc(hidden)]
pub mod petri;
mod pipeline;
pub mod regex;
pub mod rules;
mod source;
mod storage;

pub use error::{Error, ErrorKind, Result, Warnings};
pub use lts::{Edge, HIDDEN, HIDDEN_TEXT, Label, LabelTable, Lts, LtsBuilder, State};
pub use source::Source;
