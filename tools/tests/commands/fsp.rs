//! Models in FSP, through `fsp2exp` and wherever a model goes.

mod examples;
mod faults;
mod like_ltsa;
mod operators;
