apiVersion: v2
name: gatehouse
description: A Kubernetes admission policy engine that runs Gatekeeper's policies unchanged
type: application
version: 0.1.0
appVersion: 0.1.0
keywords: [admission, policy, gatekeeper, rego, cel]
