//! One module per command: its arguments, and a `main` that reads, calls the library and writes.

pub mod cadp_compat;
pub mod exp_absorb;
pub mod exp_compose;
pub mod exp_decide;
pub mod exp_divide;
pub mod exp_draw;
pub mod exp_evaluate;
pub mod exp_extract;
pub mod exp_flatten;
pub mod exp_generate;
pub mod exp_reduce;
pub mod exp_symbolic;
pub mod fg_minimize;
pub mod fg_quotient;
pub mod fg_reduce_tau;
pub mod fg_simplify;
pub mod fg_solve;
pub mod lts_compare;
pub mod lts_convert;
pub mod lts_info;
pub mod mcl2fg;
pub mod pmc;
pub mod pmc_campaign;
pub mod pmc_explain;
pub mod pmc_launch;
pub mod pmc_manual;
pub mod pmc_options;
pub mod pmc_report;
pub mod pmc_schedule;

mod filter;
mod formula_args;
mod graph_args;
mod network_args;
mod question_args;
