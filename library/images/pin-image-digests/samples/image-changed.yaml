apiVersion: admission.k8s.io/v1
kind: AdmissionReview
request:
  uid: '1'
  kind:
    group: ''
    version: v1
    kind: Pod
  operation: UPDATE
  name: web
  namespace: shop
  userInfo:
    username: ada
  object:
    apiVersion: v1
    kind: Pod
    metadata:
      name: web
      namespace: shop
    spec:
      containers:
        - name: app
          image: registry.example/shop/web:1.4
  oldObject:
    apiVersion: v1
    kind: Pod
    metadata:
      name: web
      namespace: shop
    spec:
      containers:
        - name: app
          image: registry.example/shop/web:1.3
