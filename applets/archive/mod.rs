//! Archives and compression.

mod arguments;
mod confine;
mod deflate;
mod extract;
mod member;
mod stream;

mod cpio;
mod gunzip;
mod gzip;
mod tar;
mod zcat;

crate::group! { cpio gunzip gzip tar zcat }
