apiVersion: admission.k8s.io/v1
kind: AdmissionReview
request:
  uid: '1'
  kind:
    group: ''
    version: v1
    kind: Service
  operation: UPDATE
  name: web
  namespace: shop
  userInfo:
    username: ada
  object:
    apiVersion: v1
    kind: Service
    metadata:
      name: web
      namespace: shop
    spec:
      type: ClusterIP
      ports:
        - port: 80
  oldObject:
    apiVersion: v1
    kind: Service
    metadata:
      name: web
      namespace: shop
      labels:
        example.com/owner: shop
    spec:
      type: ClusterIP
      ports:
        - port: 80
