//! RustCrypto's primitives in the shapes that rustls asks for.

pub mod cipher;
pub mod exchange;
pub mod hashes;
pub mod signatures;

use cipher::{AES_128_GCM, AES_256_GCM};
use hashes::{SHA_256, SHA_384};
use rustls::crypto::tls12::PrfUsingHmac;
use rustls::crypto::tls13::HkdfUsingHmac;
use rustls::crypto::{
    CipherSuiteCommon, CryptoProvider, GetRandomFailed, KeyExchangeAlgorithm, KeyProvider, SecureRandom,
};
use rustls::pki_types::PrivateKeyDer;
use rustls::sign::SigningKey;
use rustls::{CipherSuite, Error, SupportedCipherSuite, Tls12CipherSuite, Tls13CipherSuite};
use signatures::{ECDSA_SCHEMES, RSA_SCHEMES};
use std::prelude::v1::*;
use std::sync::Arc;

/// How many records one key of AES-GCM may protect (RFC 8446, section 5.5).
const MOST_RECORDS: u64 = 1 << 24;

macro_rules! suite {
    ($name:ident, $cipher:ident, $hash:ident) => {
        SupportedCipherSuite::Tls13(&Tls13CipherSuite {
            common: suite!(@common $name, $hash),
            hkdf_provider: &HkdfUsingHmac(&$hash),
            aead_alg: &$cipher,
            quic: None,
        })
    };
    ($name:ident, $cipher:ident, $hash:ident, $schemes:ident) => {
        SupportedCipherSuite::Tls12(&Tls12CipherSuite {
            common: suite!(@common $name, $hash),
            prf_provider: &PrfUsingHmac(&$hash),
            kx: KeyExchangeAlgorithm::ECDHE,
            sign: $schemes,
            aead_alg: &$cipher,
        })
    };
    (@common $name:ident, $hash:ident) => {
        CipherSuiteCommon { suite: CipherSuite::$name, hash_provider: &$hash, confidentiality_limit: MOST_RECORDS }
    };
}

static SUITES: [SupportedCipherSuite; 6] = [
    suite!(TLS13_AES_128_GCM_SHA256, AES_128_GCM, SHA_256),
    suite!(TLS13_AES_256_GCM_SHA384, AES_256_GCM, SHA_384),
    suite!(TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256, AES_128_GCM, SHA_256, ECDSA_SCHEMES),
    suite!(TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384, AES_256_GCM, SHA_384, ECDSA_SCHEMES),
    suite!(TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256, AES_128_GCM, SHA_256, RSA_SCHEMES),
    suite!(TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384, AES_256_GCM, SHA_384, RSA_SCHEMES),
];

pub fn provider() -> CryptoProvider {
    CryptoProvider {
        cipher_suites: SUITES.to_vec(),
        kx_groups: vec![&exchange::Group::X25519, &exchange::Group::P256, &exchange::Group::P384],
        signature_verification_algorithms: signatures::ALGORITHMS,
        secure_random: &Kernel,
        key_provider: &NoKeys,
    }
}

#[derive(Debug)]
struct Kernel;

impl SecureRandom for Kernel {
    fn fill(&self, buffer: &mut [u8]) -> Result<(), GetRandomFailed> {
        sys::process::fill_with_secret(buffer).or(Err(GetRandomFailed))
    }
}

/// This client has no certificate of its own.
#[derive(Debug)]
struct NoKeys;

impl KeyProvider for NoKeys {
    fn load_private_key(&self, _: PrivateKeyDer<'static>) -> Result<Arc<dyn SigningKey>, Error> {
        Err(Error::General("client certificates are not supported".into()))
    }
}
