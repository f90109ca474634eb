//! Drives rustls's unbuffered connection over a stream that blocks.

use crate::{Error, Trust, provider};
use embedded_io::{ErrorType, Read, Write};
use rustls::client::{Resumption, UnbufferedClientConnection};
use rustls::pki_types::{ServerName, UnixTime};
use rustls::time_provider::TimeProvider;
use rustls::unbuffered::{ConnectionState, UnbufferedStatus};
use rustls::{ClientConfig, version};
use std::prelude::v1::*;
use std::sync::Arc;
use std::time::Duration;
use sys::Errno;
use sys::net::Stream;

const LARGEST_PLAINTEXT: usize = 16 << 10;
/// Room for one record, and anything that rustls has queued before it.
const OUTGOING_LEN: usize = 2 * LARGEST_PLAINTEXT;
/// Room for the longest handshake message that rustls takes, in the records that carry it.
const INCOMING_LEN: usize = 96 << 10;

pub struct Secured {
    inner: Box<dyn Stream>,
    connection: UnbufferedClientConnection,
    incoming: Vec<u8>,
    /// The part of `incoming` that has been received and not yet used.
    unused: std::ops::Range<usize>,
    outgoing: Vec<u8>,
    plaintext: Vec<u8>,
    is_closed: bool,
}

#[derive(Clone, Copy)]
enum Goal<'a> {
    Handshake,
    Send(&'a [u8]),
    Receive,
}

#[derive(Debug)]
struct Clock;

impl TimeProvider for Clock {
    fn current_time(&self) -> Option<UnixTime> {
        Some(UnixTime::since_unix_epoch(Duration::from_secs(sys::clock::now().seconds.max(0) as u64)))
    }
}

/// Shakes hands with the server `host`, which is a name or an address.
pub fn connect(inner: Box<dyn Stream>, host: &[u8], trust: Trust, needs_1_3: bool) -> Result<Secured, Error> {
    let name = ServerName::try_from(host.strip_suffix(b".").unwrap_or(host));
    let name = name.or(Err(Error::Handshake("no certificate can have that name")))?.to_owned();
    let versions = [&version::TLS13, &version::TLS12];
    let mut config = ClientConfig::builder_with_details(Arc::new(provider::provider()), Arc::new(Clock))
        .with_protocol_versions(if needs_1_3 { &versions[..1] } else { &versions })?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(trust))
        .with_no_client_auth();
    config.resumption = Resumption::disabled();

    let mut secured = Secured {
        inner,
        connection: UnbufferedClientConnection::new(Arc::new(config), name)?,
        incoming: vec![0; INCOMING_LEN],
        unused: 0..0,
        outgoing: vec![0; OUTGOING_LEN],
        plaintext: Vec::new(),
        is_closed: false,
    };
    secured.advance(Goal::Handshake).and(Ok(secured))
}

impl Secured {
    fn advance(&mut self, goal: Goal) -> Result<(), Error> {
        const TOO_LONG: Error = Error::Handshake("a message is too long");
        loop {
            let UnbufferedStatus { mut discard, state } =
                self.connection.process_tls_records(&mut self.incoming[self.unused.clone()]);
            let (mut needs_input, mut is_done) = (false, false);
            match (state?, goal) {
                (ConnectionState::ReadTraffic(mut traffic), _) => {
                    while let Some(record) = traffic.next_record().transpose()? {
                        discard += record.discard;
                        self.plaintext.extend_from_slice(record.payload);
                    }
                    is_done = matches!(goal, Goal::Receive) && !self.plaintext.is_empty();
                }
                (ConnectionState::EncodeTlsData(mut data), _) => {
                    let len = data.encode(&mut self.outgoing).or(Err(TOO_LONG))?;
                    self.inner.write_all(&self.outgoing[..len])?;
                }
                (ConnectionState::TransmitTlsData(data), _) => data.done(),
                (ConnectionState::WriteTraffic(_), Goal::Handshake) => is_done = true,
                (ConnectionState::WriteTraffic(mut traffic), Goal::Send(bytes)) => {
                    let len = traffic.encrypt(bytes, &mut self.outgoing).or(Err(TOO_LONG))?;
                    self.inner.write_all(&self.outgoing[..len])?;
                    is_done = true;
                }
                (ConnectionState::WriteTraffic(_) | ConnectionState::BlockedHandshake, _) => needs_input = true,
                (ConnectionState::PeerClosed | ConnectionState::Closed, Goal::Receive) => {
                    self.is_closed = true;
                    is_done = true;
                }
                _ => return Err(Errno::EPIPE.into()),
            }
            self.unused.start += discard;
            if is_done {
                return Ok(());
            }
            if needs_input {
                self.receive()?;
            }
        }
    }

    fn receive(&mut self) -> Result<(), Errno> {
        self.incoming.copy_within(self.unused.clone(), 0);
        self.unused = 0..self.unused.len();
        if self.unused.end == INCOMING_LEN {
            return Err(Errno::EMSGSIZE);
        }
        match self.inner.read(&mut self.incoming[self.unused.end..])? {
            // The server has not said that it is done, so someone else may have cut the connection.
            0 => return Err(Errno::ECONNRESET),
            len => self.unused.end += len,
        }
        Ok(())
    }

    fn transfer(&mut self, goal: Goal) -> Result<(), Errno> {
        self.advance(goal).map_err(|error| if let Error::System(errno) = error { errno } else { Errno::EBADMSG })
    }
}

impl ErrorType for Secured {
    type Error = Errno;
}

impl Read for Secured {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Errno> {
        if self.plaintext.is_empty() && !self.is_closed {
            self.transfer(Goal::Receive)?;
        }
        let len = self.plaintext.len().min(buffer.len());
        buffer[..len].copy_from_slice(&self.plaintext[..len]);
        self.plaintext.drain(..len);
        Ok(len)
    }
}

impl Write for Secured {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Errno> {
        let len = bytes.len().min(LARGEST_PLAINTEXT);
        self.transfer(Goal::Send(&bytes[..len])).and(Ok(len))
    }

    fn flush(&mut self) -> Result<(), Errno> {
        Ok(())
    }
}

impl Stream for Secured {}
