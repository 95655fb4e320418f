//! From FSP and Petri nets to networks, and from those to folders for people to read.

pub mod export;
pub mod fsp;
pub mod petri;
