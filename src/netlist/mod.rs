//! Bytes to text to cards to a flat list of instances. What a card means is for the layers above.

mod card;
mod deck;
mod fields;
mod flatten;
mod include;
mod parameters;
mod scope;

pub use card::Card;
pub use deck::Deck;
pub use fields::{Fields, Word};
pub use flatten::flatten;
pub use parameters::{ModelCard, Parameters};
pub use scope::{GROUND, Scope};
