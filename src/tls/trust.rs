//! Which servers to believe.

use crate::provider::signatures::ALGORITHMS;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{DigitallySignedStruct, Error, RootCertStore, SignatureScheme, client, crypto};
use std::fmt;
use std::prelude::v1::*;

pub struct Roots(RootCertStore);

impl Default for Roots {
    fn default() -> Roots {
        Roots(RootCertStore::empty())
    }
}

impl Roots {
    /// Adds the certificates in a PEM file, and passes over anything else.
    pub fn add(&mut self, pem: &[u8]) {
        self.0.add_parsable_certificates(CertificateDer::pem_slice_iter(pem).flatten());
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

pub enum Trust {
    Roots(Roots),
    /// The server must still hold the key of the certificate that it shows.
    Anyone,
}

/// By hand, since the derived one would bring in that of every part of a certificate.
impl fmt::Debug for Trust {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Trust")
    }
}

impl ServerCertVerifier for Trust {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer,
        intermediates: &[CertificateDer],
        name: &ServerName,
        _stapled_status: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if let Trust::Roots(Roots(roots)) = self {
            let certificate = ParsedCertificate::try_from(certificate)?;
            client::verify_server_cert_signed_by_trust_anchor(&certificate, roots, intermediates, now, ALGORITHMS.all)?;
            client::verify_server_name(&certificate, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &ALGORITHMS)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &ALGORITHMS)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        ALGORITHMS.supported_schemes()
    }
}
