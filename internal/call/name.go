package call

// CleanName returns a name as a call would show it: short, and safe to print.
func CleanName(name string) string { return cleanName(name) }
