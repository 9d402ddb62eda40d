apiVersion: admission.k8s.io/v1
kind: AdmissionReview
request:
  uid: '1'
  kind:
    group: autoscaling
    version: v1
    kind: Scale
  operation: UPDATE
  subResource: scale
  name: web
  namespace: shop
  userInfo:
    username: ada
  object:
    apiVersion: autoscaling/v1
    kind: Scale
    metadata:
      name: web
      namespace: shop
    spec:
      replicas: 50
  oldObject:
    apiVersion: autoscaling/v1
    kind: Scale
    metadata:
      name: web
      namespace: shop
    spec:
      replicas: 2
