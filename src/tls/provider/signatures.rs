//! Checking signatures: ECDSA on P-256 and P-384, and RSA.

use p256::ecdsa::signature::hazmat::PrehashVerifier;
use rsa::pkcs1::DecodeRsaPublicKey;
use rsa::traits::PublicKeyParts;
use rustls::SignatureScheme::{self, *};
use rustls::crypto::WebPkiSupportedAlgorithms;
use rustls::pki_types::{AlgorithmIdentifier, InvalidSignature, SignatureVerificationAlgorithm, alg_id};
use sha2::{Digest, Sha256, Sha384, Sha512};
use std::prelude::v1::*;

const SHORTEST_MODULUS: u32 = 2048;

#[derive(Clone, Copy, Debug)]
pub enum Method {
    P256,
    P384,
    RsaPkcs1,
    RsaPss,
}

#[derive(Clone, Copy, Debug)]
pub enum Hash {
    Sha256,
    Sha384,
    Sha512,
}

#[derive(Debug)]
pub struct Algorithm(pub Method, pub Hash);

pub const ECDSA_SCHEMES: &[SignatureScheme] = &[ECDSA_NISTP256_SHA256, ECDSA_NISTP384_SHA384];
pub const RSA_SCHEMES: &[SignatureScheme] =
    &[RSA_PSS_SHA256, RSA_PSS_SHA384, RSA_PSS_SHA512, RSA_PKCS1_SHA256, RSA_PKCS1_SHA384, RSA_PKCS1_SHA512];

macro_rules! algorithms {
    ($($scheme:ident: $($method:ident $hash:ident),*;)* _: $($other:ident $other_hash:ident),*) => {
        WebPkiSupportedAlgorithms {
            all: &[$($(&Algorithm(Method::$method, Hash::$hash),)*)* $(&Algorithm(Method::$other, Hash::$other_hash)),*],
            mapping: &[$(($scheme, &[$(&Algorithm(Method::$method, Hash::$hash)),*])),*],
        }
    };
}

/// TLS 1.3 takes only the first of a scheme's algorithms. In TLS 1.2 a scheme names no curve.
pub static ALGORITHMS: WebPkiSupportedAlgorithms = algorithms! {
    ECDSA_NISTP256_SHA256: P256 Sha256, P384 Sha256;
    ECDSA_NISTP384_SHA384: P384 Sha384, P256 Sha384;
    RSA_PSS_SHA256: RsaPss Sha256;
    RSA_PSS_SHA384: RsaPss Sha384;
    RSA_PSS_SHA512: RsaPss Sha512;
    RSA_PKCS1_SHA256: RsaPkcs1 Sha256;
    RSA_PKCS1_SHA384: RsaPkcs1 Sha384;
    RSA_PKCS1_SHA512: RsaPkcs1 Sha512;
    _: P256 Sha512, P384 Sha512
};

impl Algorithm {
    fn verify(&self, key: &[u8], message: &[u8], signature: &[u8]) -> Option<()> {
        let digest = match self.1 {
            Hash::Sha256 => Sha256::digest(message).to_vec(),
            Hash::Sha384 => Sha384::digest(message).to_vec(),
            Hash::Sha512 => Sha512::digest(message).to_vec(),
        };
        match self.0 {
            Method::P256 => {
                let signature = p256::ecdsa::Signature::from_der(signature).ok()?;
                p256::ecdsa::VerifyingKey::from_sec1_bytes(key).ok()?.verify_prehash(&digest, &signature).ok()
            }
            Method::P384 => {
                let signature = p384::ecdsa::Signature::from_der(signature).ok()?;
                p384::ecdsa::VerifyingKey::from_sec1_bytes(key).ok()?.verify_prehash(&digest, &signature).ok()
            }
            Method::RsaPkcs1 | Method::RsaPss => self.verify_rsa(key, &digest, signature),
        }
    }

    fn verify_rsa(&self, key: &[u8], digest: &[u8], signature: &[u8]) -> Option<()> {
        let key = rsa::PublicKey::from_pkcs1_der(key).ok()?;
        if key.n().bit_width() < SHORTEST_MODULUS || signature.len() != key.size() {
            return None;
        }
        let result = match (self.0, self.1) {
            (Method::RsaPss, Hash::Sha256) => key.pss_verify_prehash::<Sha256>(digest, signature),
            (Method::RsaPss, Hash::Sha384) => key.pss_verify_prehash::<Sha384>(digest, signature),
            (Method::RsaPss, Hash::Sha512) => key.pss_verify_prehash::<Sha512>(digest, signature),
            (_, Hash::Sha256) => key.pkcs1v15_verify_prehash::<Sha256>(digest, signature),
            (_, Hash::Sha384) => key.pkcs1v15_verify_prehash::<Sha384>(digest, signature),
            (_, Hash::Sha512) => key.pkcs1v15_verify_prehash::<Sha512>(digest, signature),
        };
        result.ok()
    }
}

impl SignatureVerificationAlgorithm for Algorithm {
    fn verify_signature(&self, key: &[u8], message: &[u8], signature: &[u8]) -> Result<(), InvalidSignature> {
        self.verify(key, message, signature).ok_or(InvalidSignature)
    }

    fn public_key_alg_id(&self) -> AlgorithmIdentifier {
        match self.0 {
            Method::P256 => alg_id::ECDSA_P256,
            Method::P384 => alg_id::ECDSA_P384,
            Method::RsaPkcs1 | Method::RsaPss => alg_id::RSA_ENCRYPTION,
        }
    }

    fn signature_alg_id(&self) -> AlgorithmIdentifier {
        let by_hash = match self.0 {
            Method::P256 | Method::P384 => [alg_id::ECDSA_SHA256, alg_id::ECDSA_SHA384, alg_id::ECDSA_SHA512],
            Method::RsaPkcs1 => [alg_id::RSA_PKCS1_SHA256, alg_id::RSA_PKCS1_SHA384, alg_id::RSA_PKCS1_SHA512],
            Method::RsaPss => [alg_id::RSA_PSS_SHA256, alg_id::RSA_PSS_SHA384, alg_id::RSA_PSS_SHA512],
        };
        by_hash[self.1 as usize]
    }
}
