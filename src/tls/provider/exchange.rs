//! Agreeing on a secret.

use p256::elliptic_curve::sec1::ToSec1Point;
use rustls::crypto::{ActiveKeyExchange, SecureRandom, SharedSecret, SupportedKxGroup};
use rustls::ffdhe_groups::FfdheGroup;
use rustls::{Error, NamedGroup, PeerMisbehaved};
use std::prelude::v1::*;

/// TLS allows only this form of a point (SEC 1).
const UNCOMPRESSED: u8 = 4;

#[derive(Clone, Copy, Debug)]
pub enum Group {
    X25519,
    P256,
    P384,
}

enum Secret {
    X25519(x25519_dalek::StaticSecret),
    P256(p256::SecretKey),
    P384(p384::SecretKey),
}

struct Exchange {
    group: Group,
    secret: Secret,
    public: Vec<u8>,
}

impl Group {
    pub fn secret_len(self) -> usize {
        if let Group::P384 = self { 48 } else { 32 }
    }

    /// `None` if the group has no such secret.
    pub fn start_with(self, secret: &[u8]) -> Option<Box<dyn ActiveKeyExchange>> {
        let secret = match self {
            Group::X25519 => Secret::X25519(<[u8; 32]>::try_from(secret).ok()?.into()),
            Group::P256 => Secret::P256(p256::SecretKey::from_slice(secret).ok()?),
            Group::P384 => Secret::P384(p384::SecretKey::from_slice(secret).ok()?),
        };
        let public = match &secret {
            Secret::X25519(secret) => {
                x25519_dalek::x25519(secret.to_bytes(), x25519_dalek::X25519_BASEPOINT_BYTES).to_vec()
            }
            Secret::P256(secret) => secret.public_key().to_sec1_point(false).as_bytes().to_vec(),
            Secret::P384(secret) => secret.public_key().to_sec1_point(false).as_bytes().to_vec(),
        };
        Some(Box::new(Exchange { group: self, secret, public }))
    }
}

impl SupportedKxGroup for Group {
    fn start(&self) -> Result<Box<dyn ActiveKeyExchange>, Error> {
        let secret = &mut [0; 48][..self.secret_len()];
        loop {
            super::Kernel.fill(secret)?;
            if let Some(exchange) = self.start_with(secret) {
                return Ok(exchange);
            }
        }
    }

    /// The default would bring in the numbers of every finite field.
    fn ffdhe_group(&self) -> Option<FfdheGroup<'static>> {
        None
    }

    fn name(&self) -> NamedGroup {
        match self {
            Group::X25519 => NamedGroup::X25519,
            Group::P256 => NamedGroup::secp256r1,
            Group::P384 => NamedGroup::secp384r1,
        }
    }
}

impl Secret {
    fn agree(&self, theirs: &[u8]) -> Option<SharedSecret> {
        match self {
            Secret::X25519(secret) => {
                let shared = secret.diffie_hellman(&<[u8; 32]>::try_from(theirs).ok()?.into());
                shared.was_contributory().then(|| shared.as_bytes()[..].into())
            }
            _ if theirs.first() != Some(&UNCOMPRESSED) => None,
            Secret::P256(secret) => {
                let theirs = p256::PublicKey::from_sec1_bytes(theirs).ok()?;
                Some(
                    p256::ecdh::diffie_hellman(secret.to_nonzero_scalar(), theirs.as_affine()).raw_secret_bytes()[..]
                        .into(),
                )
            }
            Secret::P384(secret) => {
                let theirs = p384::PublicKey::from_sec1_bytes(theirs).ok()?;
                Some(
                    p384::ecdh::diffie_hellman(secret.to_nonzero_scalar(), theirs.as_affine()).raw_secret_bytes()[..]
                        .into(),
                )
            }
        }
    }
}

impl ActiveKeyExchange for Exchange {
    fn complete(self: Box<Self>, theirs: &[u8]) -> Result<SharedSecret, Error> {
        self.secret.agree(theirs).ok_or(PeerMisbehaved::InvalidKeyShare.into())
    }

    fn pub_key(&self) -> &[u8] {
        &self.public
    }

    fn ffdhe_group(&self) -> Option<FfdheGroup<'static>> {
        None
    }

    fn group(&self) -> NamedGroup {
        self.group.name()
    }
}
