//! Tools for processes and their surroundings.

mod printenv;

crate::group! { printenv }
