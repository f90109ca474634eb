//! Tools for processes and their surroundings.

mod command;
mod table;

mod arch;
mod chroot;
mod clear;
mod date;
mod env;
mod flock;
mod free;
mod getopt;
mod groups;
mod hostname;
mod id;
mod killall;
mod nice;
mod nohup;
mod nproc;
mod pgrep;
mod pidof;
mod pkill;
mod printenv;
mod ps;
mod setpriv;
mod setsid;
mod sleep;
mod stty;
mod timeout;
mod tty;
mod uname;
mod uptime;
mod which;
mod whoami;

crate::group! {
    arch chroot clear date env flock free getopt groups hostname id killall nice nohup nproc pgrep pidof pkill printenv
    ps setpriv setsid sleep stty timeout tty uname uptime which whoami
}
