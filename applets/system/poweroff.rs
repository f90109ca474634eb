super::power::power_applet! {
    /// Have init turn the machine off.
    poweroff POWER_OFF
}
