apiVersion: admission.k8s.io/v1
kind: AdmissionReview
request:
  uid: '1'
  kind: { group: '', version: v1, kind: Service }
  operation: UPDATE
  name: web
  namespace: shop
  object:
    apiVersion: v1
    kind: Service
    metadata:
      name: web
      namespace: shop
    spec:
      selector: { '7': web }
  oldObject:
    apiVersion: v1
    kind: Service
    metadata:
      name: web
      namespace: shop
    spec:
      selector: null
