apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  initContainers: null
  securityContext: null
  containers:
    - name: app
      image: registry.example/shop/web:1.4
      securityContext:
        seLinuxOptions: { type: null, user: null, role: null }
        capabilities: { add: null }
        procMount: null
      ports: null
