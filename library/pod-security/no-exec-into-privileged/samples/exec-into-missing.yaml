apiVersion: admission.k8s.io/v1
kind: AdmissionReview
request:
  uid: '1'
  kind:
    group: ''
    version: v1
    kind: PodExecOptions
  resource:
    group: ''
    version: v1
    resource: pods
  subResource: exec
  operation: CONNECT
  name: web
  namespace: shop
  userInfo:
    username: ada
  object:
    apiVersion: v1
    kind: PodExecOptions
    container: app
