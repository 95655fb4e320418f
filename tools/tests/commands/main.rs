//! The commands, run as a user would. All these tests are one program, since each program takes seconds to build.

#[path = "../common/mod.rs"]
mod common;
mod models;

mod abstraction;
mod cadp;
mod campaign;
mod cover;
mod crosscheck;
mod docs;
mod driver;
mod explanations;
mod fsp;
mod labels;
mod launcher;
mod lists;
mod ltl;
mod lts_commands;
mod lts_files;
mod manual;
mod mcl2fg;
mod messages;
mod methods;
mod nets;
mod networks;
mod paper;
mod schedule;
mod script;
mod shapes;
mod simulate;
mod states;
mod users_files;
mod vacuity;
