//! Petri nets, through `pnml2exp` and wherever a model goes.

mod editors;
mod token_game;
