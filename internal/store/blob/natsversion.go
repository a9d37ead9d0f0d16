package blob

import (
	"fmt"
	"slices"
)

// MinNATSVersion is the oldest server that is known to keep what it acknowledges. In 2.9.10 cancelling one job
// strands the others, and in 2.10.7 deleted objects return after a crash. The Makefile reads it for the fault tests.
const MinNATSVersion = "2.10.27"

func checkVersion(version string) error {
	if slices.Compare(versionNumbers(version), versionNumbers(MinNATSVersion)) < 0 {
		return fmt.Errorf("the NATS server has version %s, and graphpsd needs %s or later: "+
			"older ones can strand jobs, or bring deleted graphs back after a crash. Upgrade nats-server",
			version, MinNATSVersion)
	}
	return nil
}

// versionNumbers reads major.minor.patch, and passes over a suffix such as -RC.1. What is missing counts as 0.
func versionNumbers(version string) []int {
	numbers := make([]int, 3)
	_, _ = fmt.Sscanf(version, "%d.%d.%d", &numbers[0], &numbers[1], &numbers[2])
	return numbers
}
