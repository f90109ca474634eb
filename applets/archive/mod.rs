//! Archives and compression.

mod deflate;
mod extract;
mod member;
mod stream;

mod cpio;
mod gzip;
mod tar;

use gzip::{gunzip, zcat};

crate::group! { cpio gunzip gzip tar zcat }
