# No device.
{}
