super::power::power_applet! {
    /// Have init restart the machine.
    reboot REBOOT
}
