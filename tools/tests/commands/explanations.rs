//! What `--explain` says, on examples and against a slow model checker that shares no code with the product.

mod cases;
mod examples;
mod meaning;
mod promises;
mod property;
mod reasons;
mod seeded;
mod story;
