//! One module per command: its arguments, and a `main` that reads, calls the library and writes.

pub mod cadp_compat;
pub mod exp_generate;
pub mod fg_minimize;
pub mod fg_reduce_tau;
pub mod lts_compare;
pub mod lts_convert;
pub mod lts_info;
pub mod mcl2fg;
pub mod pmc_campaign;
pub mod pmc_manual;

mod graph_args;
mod network_args;
