//! Filters and other tools for text.

mod rev;

crate::group! { rev }
