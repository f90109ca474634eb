//! The kernel's error numbers, and the words that people know them by.

use linux_raw_sys::errno;
use std::prelude::v1::*;

pub type Result<T> = std::result::Result<T, Errno>;

/// A whole word, because results with a narrower error are copied piece by piece.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Errno(pub usize);

macro_rules! errors {
    ($($name:ident $message:literal)*) => {
        impl Errno {
            $(pub const $name: Errno = Errno(errno::$name as usize);)*
        }
        const NUMBERS: &[u8] = &[$(errno::$name as u8),*];
        const MESSAGES: &str = concat!($($message, "\n"),*);
    };
}

errors! {
    EPERM "Operation not permitted"
    ENOENT "No such file or directory"
    ESRCH "No such process"
    EINTR "Interrupted system call"
    EIO "Input/output error"
    ENXIO "No such device or address"
    E2BIG "Argument list too long"
    ENOEXEC "Exec format error"
    EBADF "Bad file descriptor"
    ECHILD "No child processes"
    EAGAIN "Resource temporarily unavailable"
    ENOMEM "Cannot allocate memory"
    EACCES "Permission denied"
    EFAULT "Bad address"
    ENOTBLK "Block device required"
    EBUSY "Device or resource busy"
    EEXIST "File exists"
    EXDEV "Invalid cross-device link"
    ENODEV "No such device"
    ENOTDIR "Not a directory"
    EISDIR "Is a directory"
    EINVAL "Invalid argument"
    ENFILE "Too many open files in system"
    EMFILE "Too many open files"
    ENOTTY "Inappropriate ioctl for device"
    ETXTBSY "Text file busy"
    EFBIG "File too large"
    ENOSPC "No space left on device"
    ESPIPE "Illegal seek"
    EROFS "Read-only file system"
    EMLINK "Too many links"
    EPIPE "Broken pipe"
    ERANGE "Numerical result out of range"
    EDEADLK "Resource deadlock avoided"
    ENAMETOOLONG "File name too long"
    ENOLCK "No locks available"
    ENOSYS "Function not implemented"
    ENOTEMPTY "Directory not empty"
    ELOOP "Too many levels of symbolic links"
    ENODATA "No data available"
    EBADMSG "Bad message"
    EOVERFLOW "Value too large for defined data type"
    EILSEQ "Invalid or incomplete multibyte or wide character"
    ENOTSOCK "Socket operation on non-socket"
    EMSGSIZE "Message too long"
    EPROTONOSUPPORT "Protocol not supported"
    EOPNOTSUPP "Operation not supported"
    EAFNOSUPPORT "Address family not supported by protocol"
    EADDRINUSE "Address already in use"
    EADDRNOTAVAIL "Cannot assign requested address"
    ENETDOWN "Network is down"
    ENETUNREACH "Network is unreachable"
    ECONNRESET "Connection reset by peer"
    ENOBUFS "No buffer space available"
    ENOTCONN "Transport endpoint is not connected"
    ETIMEDOUT "Connection timed out"
    ECONNREFUSED "Connection refused"
    EHOSTDOWN "Host is down"
    EHOSTUNREACH "No route to host"
    ESTALE "Stale file handle"
    EUCLEAN "Structure needs cleaning"
    EDQUOT "Disk quota exceeded"
    ENOMEDIUM "No medium found"
    ENOKEY "Required key not available"
    EKEYREJECTED "Key was rejected by service"
}

impl text::Show for Errno {
    fn show(&self, out: &mut Vec<u8>) {
        let index = NUMBERS.iter().position(|&number| usize::from(number) == self.0);
        match index.and_then(|index| text::bytes::split(MESSAGES.as_bytes(), b'\n').nth(index)) {
            Some(message) => message.show(out),
            None => text::put!(out, "Unknown error {}", self.0),
        }
    }
}

impl From<rustix::io::Errno> for Errno {
    #[inline]
    fn from(error: rustix::io::Errno) -> Errno {
        Errno(error.raw_os_error() as usize)
    }
}

/// Repeats a call that a signal interrupted.
pub(crate) fn uninterrupted<T>(mut call: impl FnMut() -> Result<T>) -> Result<T> {
    loop {
        match call() {
            Err(Errno::EINTR) => {}
            result => return result,
        }
    }
}
