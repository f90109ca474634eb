//! SHA-2, and HMAC over it.

use hmac::{EagerHash, Hmac, KeyInit, Mac};
use rustls::crypto::hash::{self, HashAlgorithm, Output};
use rustls::crypto::hmac::{Key, Tag};
use sha2::{Digest, Sha256, Sha384};
use std::marker::PhantomData;
use std::prelude::v1::*;

pub const SHA_256: Function<Sha256> = Function(HashAlgorithm::SHA256, PhantomData);
pub const SHA_384: Function<Sha384> = Function(HashAlgorithm::SHA384, PhantomData);

pub struct Function<D>(HashAlgorithm, PhantomData<D>);

struct Running<D>(D);

struct Keyed<D: EagerHash>(Hmac<D>);

impl<D: Digest + Clone + Send + Sync + 'static> hash::Hash for Function<D> {
    fn start(&self) -> Box<dyn hash::Context> {
        Box::new(Running(D::new()))
    }

    fn hash(&self, data: &[u8]) -> Output {
        Output::new(&D::digest(data))
    }

    fn output_len(&self) -> usize {
        <D as Digest>::output_size()
    }

    fn algorithm(&self) -> HashAlgorithm {
        self.0
    }
}

impl<D: Digest + Clone + Send + Sync + 'static> hash::Context for Running<D> {
    fn fork_finish(&self) -> Output {
        Output::new(&self.0.clone().finalize())
    }

    fn fork(&self) -> Box<dyn hash::Context> {
        Box::new(Running(self.0.clone()))
    }

    fn finish(self: Box<Self>) -> Output {
        self.fork_finish()
    }

    fn update(&mut self, data: &[u8]) {
        self.0.update(data);
    }
}

impl<D: EagerHash<Core: Send + Sync> + Send + Sync + 'static> rustls::crypto::hmac::Hmac for Function<D> {
    fn with_key(&self, key: &[u8]) -> Box<dyn Key> {
        let Ok(keyed) = Hmac::<D>::new_from_slice(key) else { unreachable!("HMAC takes a key of any length") };
        Box::new(Keyed(keyed))
    }

    fn hash_output_len(&self) -> usize {
        <D as Digest>::output_size()
    }
}

impl<D: EagerHash<Core: Send + Sync>> Key for Keyed<D> {
    fn sign_concat(&self, first: &[u8], middle: &[&[u8]], last: &[u8]) -> Tag {
        let mut running = self.0.clone();
        for part in [first].iter().chain(middle).chain(&[last]) {
            running.update(part);
        }
        Tag::new(&running.finalize().into_bytes())
    }

    fn tag_len(&self) -> usize {
        <D as Digest>::output_size()
    }
}
