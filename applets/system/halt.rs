super::power::power_applet! {
    /// Have init stop the machine.
    halt HALT
}
