apiVersion: admission.k8s.io/v1
kind: AdmissionReview
request:
  uid: '1'
  kind:
    group: rbac.authorization.k8s.io
    version: v1
    kind: ClusterRole
  operation: CREATE
  name: system:controller:example
  userInfo:
    username: system:apiserver
  object:
    apiVersion: rbac.authorization.k8s.io/v1
    kind: ClusterRole
    metadata:
      name: system:controller:example
    rules:
      - apiGroups:
          - '*'
        resources:
          - '*'
        verbs:
          - '*'
