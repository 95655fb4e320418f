//! A condition that some steps switch on and others off.

use serde::{Deserialize, Serialize};

/// `Steps` is a set of steps, in whatever form the stage of the translation has those.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fluent<Steps, Name = String> {
    pub name: Name,
    /// No step is in both.
    pub initiating: Steps,
    pub terminating: Steps,
    pub initially: bool,
}
