//! Archives and compression.

mod confine;
mod deflate;
mod extract;
mod member;
mod stream;

pub mod cpio;
pub mod gunzip;
pub mod gzip;
pub mod tar;
pub mod zcat;
