//! The large program, which is whichever command it is called as.

use std::path::PathBuf;
use std::process::ExitCode;

use pmc_front::cadp::Tool;
use pmc_front::driver::list;

use super::*;

/// Runs the command that the name of the process names. Under any other name, that is `pmc`.
pub fn main() -> ExitCode {
    let called = PathBuf::from(std::env::args_os().next().unwrap_or_default());
    let name = called.file_name().unwrap_or_default();
    match name.to_str().unwrap_or_default() {
        "cadp-compat" => cadp_compat::main(),
        "exp-abstract" => exp_abstract::main(),
        "exp-cover" => exp_cover::main(),
        "exp-decide" => exp_decide::main(),
        "exp-divide" => exp_divide::main(),
        "exp-draw" => exp_draw::main(),
        "exp-evaluate" => exp_evaluate::main(),
        "exp-flatten" => exp_flatten::main(),
        "exp-generate" => exp_generate::main(),
        "exp-refute" => exp_refute::main(),
        "exp-simulate" => exp_simulate::main(),
        "exp-symbolic" => exp_symbolic::main(),
        "fsp2exp" => fsp2exp::main(),
        "ltl2fg" => ltl2fg::main(),
        "lts-compare" => lts_compare::main(),
        "lts-convert" => lts_convert::main(),
        "lts-info" => lts_info::main(),
        "pmc-assume" => pmc_assume::main(),
        "pmc-begin" => pmc_begin::main(),
        "pmc-campaign" => pmc_campaign::main(),
        "pmc-decide" => pmc_decide::main(),
        "pmc-explain" => pmc_explain::main(),
        "pmc-launch" => pmc_launch::main(),
        "pmc-manual" => pmc_manual::main(),
        "pmc-options" => pmc_options::main(),
        "pmc-report" => pmc_report::main(),
        "pmc-schedule" => pmc_schedule::main(),
        "pmc-vacuity" => pmc_vacuity::main(),
        "pnml2exp" => pnml2exp::main(),
        pmc_decide::ALL_TURNS => pmc_decide::take_all_turns(),
        pmc_front::turns::ONE_METHOD => pmc_decide::take_one_turn(),
        pmc_front::driver::FIND_BASIS => pmc_basis::find(),
        pmc_front::campaign::basis::DIGEST => pmc_basis::digest(),
        list::DECIDE_LIST => pmc_list::decide_list(),
        list::WRITE_CHECKS => pmc_list::write_checks(),
        translator::NAME => translator::main(),
        _ if Tool::named(name).is_some() => cadp_compat::main(),
        _ => pmc::main(),
    }
}
