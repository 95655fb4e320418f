//! Labelled transition systems, and a reader or writer for each file format that `pmc` handles.
//!
//! This crate knows nothing of model checking.

mod error;
pub mod exp;
mod fc2;
pub mod graph;
pub mod label;
mod lts;
pub mod mcl;
pub mod output;
mod pipeline;
pub mod regex;
pub mod rules;
mod source;
mod storage;

pub use error::{Error, ErrorKind, Result, Warnings};
pub use lts::{Edge, HIDDEN, HIDDEN_TEXT, Label, LabelTable, Lts, LtsBuilder, State};
pub use source::Source;
