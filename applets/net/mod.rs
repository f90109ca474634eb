//! The network: clients, small servers, and setting up interfaces.

pub mod getent;
pub mod httpd;
pub mod ifconfig;
pub mod ifdown;
pub mod ifup;
pub mod ip;
pub mod nc;
pub mod netstat;
pub mod nslookup;
pub mod ntpd;
pub mod ping;
pub mod ping6;
pub mod route;
pub mod udhcpc;
pub mod wget;

#[cfg(feature = "system")]
pub(crate) mod at_boot;
mod hosts;
mod seconds;
mod service;
mod tables;

/// Whether `name` fits a pattern of the shell's.
fn matches(pattern: &[u8], name: &[u8]) -> bool {
    text::glob::Pattern::new(pattern, Default::default()).matches(name)
}
