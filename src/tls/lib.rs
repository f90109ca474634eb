//! A client of TLS 1.2 and 1.3. The protocol and the checks of certificates are rustls's, and the primitives RustCrypto's.

#![no_std]
#![forbid(unsafe_code)]

pub mod provider;
mod stream;
mod trust;

pub use stream::{Secured, connect};
pub use trust::{Roots, Trust};

use rustls::CertificateError as Flaw;
use std::prelude::v1::*;
use sys::Errno;
use text::Show;

pub enum Error {
    System(Errno),
    Handshake(&'static str),
    Certificate(&'static str),
    /// The certificate's time has not come, which may be the clock's fault.
    NotYetValid,
}

impl From<Errno> for Error {
    fn from(errno: Errno) -> Error {
        Error::System(errno)
    }
}

impl From<rustls::Error> for Error {
    fn from(error: rustls::Error) -> Error {
        use rustls::AlertDescription::{HandshakeFailure, InsufficientSecurity, ProtocolVersion};
        Error::Handshake(match error {
            rustls::Error::InvalidCertificate(flaw) => return Error::of_certificate(flaw),
            rustls::Error::AlertReceived(HandshakeFailure | InsufficientSecurity | ProtocolVersion)
            | rustls::Error::PeerIncompatible(_) => "the server shares no version or cipher with us",
            rustls::Error::AlertReceived(_) => "the server refused the connection",
            rustls::Error::InvalidMessage(_) => "the server does not speak TLS",
            rustls::Error::FailedToGetRandomBytes => "the kernel gives no random numbers",
            _ => "the server broke the protocol",
        })
    }
}

impl Error {
    fn of_certificate(flaw: Flaw) -> Error {
        Error::Certificate(match flaw {
            Flaw::NotValidYet | Flaw::NotValidYetContext { .. } => return Error::NotYetValid,
            Flaw::Expired | Flaw::ExpiredContext { .. } => "it has expired",
            Flaw::UnknownIssuer => "its issuer is not trusted",
            Flaw::NotValidForName | Flaw::NotValidForNameContext { .. } => "it is for another name",
            Flaw::BadSignature => "a signature is wrong, or its key too weak",
            Flaw::InvalidPurpose | Flaw::InvalidPurposeContext { .. } => "it is not meant for a server",
            Flaw::UnsupportedSignatureAlgorithmContext { .. }
            | Flaw::UnsupportedSignatureAlgorithmForPublicKeyContext { .. } => "its kind of signature is not supported",
            _ => "it is malformed, is an authority's own, or has an issuer that is no authority",
        })
    }
}

impl Show for Error {
    fn show(&self, out: &mut Vec<u8>) {
        match self {
            Error::System(errno) => errno.show(out),
            Error::Handshake(reason) | Error::Certificate(reason) => reason.show(out),
            Error::NotYetValid => "it is not yet valid".show(out),
        }
    }
}
