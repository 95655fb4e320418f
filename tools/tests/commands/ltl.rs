//! Properties in LTL: on examples, and against a slow checker that shares no code with the product.

mod examples;
mod language;
mod meaning;
mod property;
mod seeded;
mod vacuity;
