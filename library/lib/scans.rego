# Scanners' reports, and what to do while there is no verdict.
package lib.scans

import data.lib.pinning
import data.lib.providers

# A scanner that is down, slow or not understood gives the report of a failed scan.
report(answer, image) := providers.value(answer, image) if {
  providers.value(answer, image).status in {"accepted", "rejected", "scan_failed", "report_not_available"}
} else := {"status": "scan_failed", "digest": "", "reason": providers.failure(answer, image)} if {
  providers.configured(answer)
} else := {"status": "no_scanner", "digest": "", "reason": answer.system_error}

# The tag stays beside the digest, as a scanner's policy may depend on it.
pin(use, scan) := pinning.operations(use, pinning.with_tag(use.image), scan.digest)

# Why a report without a verdict is refused. Undefined where the settings accept it.
undecided(scan, settings) := sprintf("has no scan report yet: %v; try again later", [scan.reason]) if {
  scan.status == "report_not_available"
  not settings.reportPending == "accept"
} else := sprintf("could not be scanned: %v", [scan.reason]) if {
  scan.status == "scan_failed"
  not settings.scanFailed == "accept"
} else := sprintf("cannot be scanned: %v; have an operator turn it on", [scan.reason]) if {
  scan.status == "no_scanner"
}
