# No markers.
{}
