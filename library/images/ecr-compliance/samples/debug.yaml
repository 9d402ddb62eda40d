apiVersion: admission.k8s.io/v1
kind: AdmissionReview
request:
  uid: '1'
  kind:
    group: ''
    version: v1
    kind: Pod
  operation: UPDATE
  subResource: ephemeralcontainers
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
          image: 111122223333.dkr.ecr.eu-west-1.amazonaws.com/web:1.3
      ephemeralContainers:
        - name: debugger
          image: busybox
  oldObject:
    apiVersion: v1
    kind: Pod
    metadata:
      name: web
      namespace: shop
    spec:
      containers:
        - name: app
          image: 111122223333.dkr.ecr.eu-west-1.amazonaws.com/web:1.3
