//! Tools for processes and their surroundings.

mod ids;
mod table;

pub mod arch;
pub mod chroot;
pub mod clear;
pub mod date;
pub mod env;
pub mod flock;
pub mod free;
pub mod getopt;
pub mod groups;
pub mod hostname;
pub mod id;
pub mod killall;
pub mod nice;
pub mod nohup;
pub mod nproc;
pub mod pgrep;
pub mod pidof;
pub mod pkill;
pub mod printenv;
pub mod ps;
pub mod setpriv;
pub mod setsid;
pub mod sleep;
pub mod stty;
pub mod timeout;
pub mod tty;
pub mod uname;
pub mod uptime;
pub mod which;
pub mod whoami;
