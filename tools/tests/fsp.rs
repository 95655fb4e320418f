//! Models in FSP, through `fsp2exp` and wherever a model goes.

mod common;
mod oracle;

mod fsp {
    mod examples;
    mod faults;
    mod operators;
}
