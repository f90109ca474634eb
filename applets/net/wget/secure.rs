//! HTTPS: whom to trust, and what to tell the user when that fails.

use super::failure::{Cause, Failure, Outcome};
use super::{Session, Version};
use crate::prelude::*;
use sys::fs;
use sys::net::Stream;
use text::bytes::{split, words};
use text::net::url::Url;
use tls::{Roots, Trust};

/// Where systems keep their roots in one file, and where in many.
const BUNDLES: &[u8] = b"/etc/ssl/certs/ca-certificates.crt /etc/pki/tls/certs/ca-bundle.crt /etc/ssl/ca-bundle.pem \
/etc/ssl/cert.pem";
const DIRECTORY: &[u8] = b"/etc/ssl/certs";
/// The start of 2025. A clock that is earlier has not been set.
const EARLIEST_TIME: i64 = 1_735_689_600;

pub fn start(stream: Box<dyn Stream>, url: &Url, session: &Session) -> Outcome<Box<dyn Stream>> {
    let trust = if session.opts.trusts_anyone { Trust::Anyone } else { Trust::Roots(roots(session)?) };
    match tls::connect(stream, &url.host, trust, session.opts.oldest_version == Some(Version::Tls13)) {
        Ok(stream) => Ok(Box::new(stream)),
        Err(tls::Error::System(errno)) => Err(Failure::of_connection(errno)),
        Err(tls::Error::NotYetValid) if sys::clock::now().seconds < EARLIEST_TIME => Err(Cause::Certificate.with(
            fail!("cannot verify {}'s certificate: the clock is not set; set it with ntpd or date -s", url.host),
        )),
        Err(error @ tls::Error::Handshake(_)) => Err(Cause::Network.with(fail!("no TLS with {}: {}", url.host, error))),
        Err(error) => Err(Cause::Certificate.with(fail!("cannot verify {}'s certificate: {}", url.host, error))),
    }
}

fn roots(Session { opts, cx, .. }: &Session) -> Outcome<Roots> {
    let mut roots = Roots::default();
    let variable = |name| cx.variable(name).filter(|value| !value.is_empty());
    let (file, directories) = (variable("SSL_CERT_FILE"), variable("SSL_CERT_DIR"));
    if file.is_none() && directories.is_none() {
        match words(BUNDLES).find_map(|path| fs::read(path).ok()) {
            Some(bundle) => roots.add(&bundle),
            None => _ = add_directory(DIRECTORY, &mut roots),
        }
    }

    let unreadable = |path, errno| Cause::Certificate.with(fail!("cannot read certificates from {}: {}", path, errno));
    for path in [file, opts.roots_file].into_iter().flatten() {
        roots.add(&fs::read(path).map_err(|errno| unreadable(path, errno))?);
    }
    for path in directories.into_iter().flat_map(|list| split(list, b':')).chain(opts.roots_directory) {
        add_directory(path, &mut roots).map_err(|errno| unreadable(path, errno))?;
    }
    if roots.is_empty() {
        return Err(Cause::Certificate.with(fail!(
            "no root certificates: put them in /etc/ssl/certs/ca-certificates.crt, \
            or name a file of them with SSL_CERT_FILE or --ca-certificate"
        )));
    }
    Ok(roots)
}

fn add_directory(path: &[u8], roots: &mut Roots) -> sys::Result<()> {
    for entry in fs::Directory::list(path)? {
        let path = text::path::join(path, &entry.name);
        if fs::status(&path).is_ok_and(|status| status.is_regular()) {
            roots.add(&fs::read(&path).unwrap_or_default());
        }
    }
    Ok(())
}
