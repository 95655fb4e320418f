//! What stands between the user and the filters: the driver, campaigns, and the command lines of CADP.

pub mod cadp;
pub mod campaign;
pub mod driver;
pub mod pages;
pub mod simulator;
pub mod turns;
