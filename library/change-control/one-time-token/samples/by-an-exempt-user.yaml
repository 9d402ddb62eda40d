apiVersion: admission.k8s.io/v1
kind: AdmissionReview
request:
  uid: '1'
  kind:
    group: apps
    version: v1
    kind: Deployment
  operation: CREATE
  name: web
  namespace: shop
  userInfo:
    username: system:serviceaccount:argocd:application-controller
  object:
    apiVersion: apps/v1
    kind: Deployment
    metadata:
      name: web
      namespace: shop
    spec:
      replicas: 1
      selector:
        matchLabels:
          app: web
      template:
        metadata:
          labels:
            app: web
        spec:
          containers:
            - name: app
              image: registry.example/shop/web:1.4
