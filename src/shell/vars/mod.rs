//! Variables. `store` holds them, `access` reads and assigns them by the shell's rules, and `special` gives some of
//! them a life of their own.

mod access;
mod array;
mod calls;
mod compound;
mod environment;
mod landmarks;
mod listing;
mod special;
mod store;
mod value;

pub use access::{Key, Place};
pub use array::Array;
pub use compound::Compound;
pub use landmarks::{Landmarks, Ticket};
pub use special::{Specials, VERSION, known, machine_type};
pub use store::{Hold, ScopeKind, Variables};
pub use value::{Attributes, Bytes, Str, Value, Variable};
