apiVersion: admission.k8s.io/v1
kind: AdmissionReview
request:
  uid: '1'
  kind: { group: 'batch', version: v1, kind: Job }
  operation: UPDATE
  name: web
  namespace: shop
  object:
    apiVersion: batch/v1
    kind: Job
    metadata:
      name: web
      namespace: shop
    spec:
      suspend: true
      template:
        spec:
          containers:
            - name: app
              image: registry.example/shop/web:1.4
  oldObject:
    apiVersion: batch/v1
    kind: Job
    metadata:
      name: web
      namespace: shop
    spec:
      suspend: false
      template:
        spec:
          containers:
            - name: app
              image: registry.example/shop/web:1.4
