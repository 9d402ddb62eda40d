# Has every built-in workload judged by the Pods that it would create.
apiVersion: expansion.gatekeeper.sh/v1beta1
kind: ExpansionTemplate
metadata:
  name: expand-cronjobs
spec:
  applyTo: [{ groups: [batch], versions: [v1], kinds: [CronJob] }]
  templateSource: spec.jobTemplate
  generatedGVK: { group: batch, version: v1, kind: Job }
---
apiVersion: expansion.gatekeeper.sh/v1beta1
kind: ExpansionTemplate
metadata:
  name: expand-daemonsets
spec:
  applyTo: [{ groups: [apps], versions: [v1], kinds: [DaemonSet] }]
  templateSource: spec.template
  generatedGVK: { group: '', version: v1, kind: Pod }
---
apiVersion: expansion.gatekeeper.sh/v1beta1
kind: ExpansionTemplate
metadata:
  name: expand-deployments
spec:
  applyTo: [{ groups: [apps], versions: [v1], kinds: [Deployment] }]
  templateSource: spec.template
  generatedGVK: { group: '', version: v1, kind: Pod }
---
apiVersion: expansion.gatekeeper.sh/v1beta1
kind: ExpansionTemplate
metadata:
  name: expand-jobs
  annotations:
    # The template of a bad Job cannot be fixed, and the Job must still be able to be suspended.
    gatehouse.dev/skip-unchanged: 'true'
spec:
  applyTo: [{ groups: [batch], versions: [v1], kinds: [Job] }]
  templateSource: spec.template
  generatedGVK: { group: '', version: v1, kind: Pod }
---
apiVersion: expansion.gatekeeper.sh/v1beta1
kind: ExpansionTemplate
metadata:
  name: expand-replicasets
  annotations:
    # A rollout that fixes a bad Deployment must be able to scale the old ReplicaSet down.
    gatehouse.dev/skip-unchanged: 'true'
spec:
  applyTo: [{ groups: [apps], versions: [v1], kinds: [ReplicaSet] }]
  templateSource: spec.template
  generatedGVK: { group: '', version: v1, kind: Pod }
---
apiVersion: expansion.gatekeeper.sh/v1beta1
kind: ExpansionTemplate
metadata:
  name: expand-replicationcontrollers
spec:
  applyTo: [{ groups: [''], versions: [v1], kinds: [ReplicationController] }]
  templateSource: spec.template
  generatedGVK: { group: '', version: v1, kind: Pod }
---
apiVersion: expansion.gatekeeper.sh/v1beta1
kind: ExpansionTemplate
metadata:
  name: expand-statefulsets
spec:
  applyTo: [{ groups: [apps], versions: [v1], kinds: [StatefulSet] }]
  templateSource: spec.template
  generatedGVK: { group: '', version: v1, kind: Pod }
