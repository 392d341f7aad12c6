_target_: engagement.Engagement
window_s: 4.0
