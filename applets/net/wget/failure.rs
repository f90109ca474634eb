//! Why a download failed.

use crate::prelude::*;

pub type Outcome<T = ()> = std::result::Result<T, Failure>;

/// The numbers are the exit statuses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    Other = 1,
    File = 3,
    Network = 4,
    #[cfg(feature = "tls")]
    Certificate = 5,
    Login = 6,
    Protocol = 7,
    Server = 8,
}

impl Cause {
    /// The one to report of two.
    pub fn graver(self, other: Cause) -> Cause {
        if self == Cause::Other || other == Cause::Other { self.max(other) } else { self.min(other) }
    }

    pub fn with(self, error: Error) -> Failure {
        Failure { cause: self, error, may_pass: false }
    }
}

pub struct Failure {
    pub cause: Cause,
    pub error: Error,
    /// It is worth another try.
    pub may_pass: bool,
}

impl Failure {
    pub fn of_connection(errno: Errno) -> Failure {
        Failure::passing(fail!("connection failed: {}", errno))
    }

    pub fn passing(error: Error) -> Failure {
        Failure { cause: Cause::Network, error, may_pass: true }
    }

    pub fn of_protocol(reason: &str) -> Failure {
        Cause::Protocol.with(fail!("bad response: {}", reason))
    }

    pub fn of_file(name: &[u8], errno: Errno) -> Failure {
        Cause::File.with(fail!("{}: {}", name, errno))
    }
}
